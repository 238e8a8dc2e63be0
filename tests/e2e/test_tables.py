"""Fits to tables with text, gaps and many classes, against scikit-learn and NumPy."""

import json
import subprocess

import numpy as np
import pandas as pd
import pytest
from sklearn.datasets import dump_svmlight_file
from sklearn.linear_model import Ridge
from sklearn.preprocessing import StandardScaler

from harness import BIN, eventually, free_address, pushsum, pushsum_json
from published import COST, DATA, assert_fits, birds


@pytest.fixture
def own_files(cluster_file, tmp_path):
    """A cluster with an agent for each frame."""
    def write(frames, cost=COST, data=DATA, task={}, addresses=None, **sections):
        agents = []
        for i, frame in enumerate(frames):
            frame.to_csv(tmp_path / f"a{i}.csv", index=False, na_rep=["", "NA", "NaN"][i % 3])
            agents.append({"id": f"a{i}", "data": f"a{i}.csv",
                           **({"address": addresses[i]} if addresses else {})})
        return cluster_file(agents=agents, topology={"kind": "ring"}, **sections,
                            task={"kind": "minimize", "cost": cost, "data": data, **task})
    return write


def thirds(frame):
    """Each has its columns in another order, and lacks some class and some level."""
    return [frame[:50], frame[50:100][frame.columns[::-1]], frame[100:][sorted(frame.columns)]]


def test_a_shared_table_is_fitted_and_shown_with_its_names(cluster_file, tmp_path):
    frame = birds(1)
    frame.to_csv(tmp_path / "birds.csv")
    path = cluster_file(agents=8, topology={"kind": "exponential"}, faults={"loss": "30%"},
                        task={"kind": "minimize", "cost": COST,
                              "data": {"file": "birds.csv", "split": "by-label", **DATA}})
    result = pushsum_json("sim", path)
    assert_fits(result, frame)
    shown = pushsum("sim", path, "--trace", tmp_path / "trace.csv").stdout
    trace = pd.read_csv(tmp_path / "trace.csv").filter(like="estimate")
    assert trace.iloc[0].isna().all() and list(trace.iloc[-1]) == pytest.approx(result["estimate"])
    [line] = [line for line in shown.splitlines() if "tit:site=Zürich" in line]
    assert float(line.split()[-1]) == pytest.approx(
        result["estimate"][result["names"].index("tit:site=Zürich")], rel=1e-7)
    assert f"{result['rows']} used, and {result['dropped_rows']} dropped" in shown


@pytest.mark.parametrize("command", ["sim", "run"])
def test_columns_are_matched_by_name_in_the_first_agents_order(command, own_files):
    frame = birds(2)
    result = pushsum_json(command, own_files(thirds(frame), faults={"loss": "30%"}))
    assert_fits(result, frame)
    assert [c["name"] for c in result["schema"]["columns"]] == ["mass", "site", "time", "grade"]


@pytest.fixture
def by_hand(tmp_path):
    """Starts an agent from a folder that holds only the cluster file and its own data."""
    processes = []

    def start(path, name):
        home = tmp_path / name
        home.mkdir(exist_ok=True)
        for file in (path, tmp_path / f"{name}.csv"):
            (home / file.name).write_bytes(file.read_bytes())
        processes.append(subprocess.Popen([BIN / "pushsum-agentd", "--config", home / path.name,
                                           "--id", name, "--state-dir", home / "state"]))
        return processes[-1]

    yield start
    for process in processes:
        process.terminate()
        process.wait(timeout=30)


def view_when(address, state):
    def look():
        done = pushsum("status", "--address", address, "--json", code=None)
        view = done.returncode == 0 and json.loads(done.stdout)
        return view and view["state"] == state and view
    return eventually(look)


def test_agents_started_by_hand_agree_and_agree_again_when_members_change(own_files, by_hand):
    frame, addresses = birds(3), [free_address() for _ in range(3)]
    path = own_files(thirds(frame), addresses=addresses)
    path.write_text(path.read_text().replace("kind: ring", "kind: complete"))
    first, _, _ = (by_hand(path, f"a{i}") for i in range(3))
    for address in addresses:
        assert_fits(view_when(address, "converged")["answer"], frame, "values")

    first.terminate()
    first.wait()
    without = view_when(addresses[1], "partial")["answer"]
    assert not any("Zürich" in name for name in without["names"])
    assert without["rows"] == len(frame[50:].dropna())

    by_hand(path, "a0")
    assert_fits(view_when(addresses[1], "converged")["answer"], frame, "values")


def test_agents_started_by_hand_refuse_too_many_levels_by_name(own_files, by_hand):
    addresses = [free_address() for _ in range(2)]
    frames = [pd.DataFrame({"tag": [f"t{i}-{r}" for r in range(600)], "y": 1.5}) for i in range(2)]
    path = own_files(frames, "squared", {"categorical": ["tag"]}, addresses=addresses)
    for name in ("a0", "a1"):
        by_hand(path, name)
    for address in addresses:
        assert "column 'tag' has too many levels" in view_when(address, "stalled")["reason"]


@pytest.mark.parametrize("intercept", [True, False])
def test_means_stand_in_for_gaps_before_standardizing(intercept, own_files):
    frame = birds(4).drop(columns="kind").assign(fixed=0.1)
    frame["y"] = np.random.default_rng(4).normal(size=len(frame)) + frame["time"] / 1e5 % 7
    frame.loc[20, "y"] = np.nan
    if not intercept:
        frame["time"] -= 1.7e9
    result = pushsum_json("sim", own_files(
        thirds(frame), {"loss": "squared", "l2": 0.1, "intercept": intercept},
        {**DATA, "label": "y", "missing": "mean"}))

    frame = frame.dropna(subset="y")
    rows = pd.get_dummies(frame.drop(columns="y"), prefix_sep="=", dtype=float)
    rows.loc[frame["site"].isna(), rows.columns.str.startswith("site=")] = np.nan
    rows = rows.fillna(rows.mean())
    scale = pd.Series(1.0, rows.columns)
    scale[["mass", "time"]] = rows[["mass", "time"]].std(ddof=0)
    ridge = Ridge(alpha=0.1 * len(rows), fit_intercept=intercept).fit(rows / scale, frame["y"])
    wanted = {**(ridge.coef_ / scale), **({"intercept": ridge.intercept_} if intercept else {})}
    assert dict(zip(result["names"], result["estimate"])) == pytest.approx(wanted, rel=1e-6)
    assert (result["rows"], result["dropped_rows"]) == (149, 1)


def test_sparse_files_agree_on_their_width_and_deviations(cluster_file, tmp_path):
    random = np.random.default_rng(5)
    rows = random.normal(5, 1, (40, 4)) * [1, 1e4, 1e-3, 1] * (random.random((40, 4)) < 0.6)
    rows[:20, 3], labels = 0, random.normal(size=40)
    for i in range(2):
        part = slice(20 * i, 20 * i + 20)
        dump_svmlight_file(rows[part], labels[part], str(tmp_path / f"a{i}"), zero_based=False)
    result = pushsum_json("sim", cluster_file(
        agents=[{"id": name, "data": name} for name in ("a0", "a1")], topology={"kind": "ring"},
        task={"kind": "minimize", "cost": {"loss": "squared", "l2": 0.5, "intercept": True},
              "data": {"standardize": True}}))
    scale = StandardScaler().fit(rows).scale_
    ridge = Ridge(alpha=0.5 * 40).fit(rows / scale, labels)
    assert result["estimate"] == pytest.approx([*ridge.coef_ / scale, ridge.intercept_], rel=1e-6)


def test_listed_codes_are_levels_in_the_order_of_their_values(own_files):
    frames = [pd.DataFrame({"zone": zones, "y": [1.0, 2.0]}) for zones in ([100000, 9], [9.0, 20])]
    result = pushsum_json("sim", own_files(frames, "squared", {"categorical": ["zone"]}))
    assert result["names"] == ["zone=9", "zone=20", "zone=100000"]
    assert result["estimate"] == pytest.approx([1.5, 2, 1])


def without(key):
    return {name: value for name, value in DATA.items() if name != key}


@pytest.mark.parametrize("change, keys, complaint", [
    (None, {"data": without("missing")}, "a0.csv:12: column 'mass' is empty; fill it in, or add "
                                         "`missing: drop` or `missing: mean`"),
    (None, {"data": without("categorical")}, "name it under `categorical`"),
    (None, {"data": {**DATA, "categorical": ["stie"]}}, "did you mean 'site'"),
    (None, {"cost": "logistic"}, "or use `loss: multinomial`"),
    (None, {"task": {"set": {"ball": 1}}}, "`set`"),
    (lambda f: f.assign(tag=[f"n{i}" for i in f.index]), {}, "column 'tag' has too many levels"),
    (lambda f: f.assign(note=np.nan), {}, "column 'note' is missing in 150"),
    (lambda f: f.assign(note=np.nan), {"data": {**DATA, "missing": "mean"}},
     "column 'note' is missing in every row"),
    (lambda f: f.assign(time=f["time"].mask(f.index == 60, "1.7e9s")), {},
     "a1.csv:12: column 'time' is mostly numbers, but holds '1.7e9s'"),
])
def test_what_cannot_be_fitted_is_refused_with_its_cause(change, keys, complaint, own_files):
    frame = change(birds(6)) if change else birds(6)
    assert complaint in pushsum("sim", own_files(thirds(frame), **keys), code=2).stderr


def test_a_column_that_one_agent_lacks_is_named(own_files):
    frames = thirds(birds(7))
    frames[2] = frames[2].drop(columns="time")
    assert "the table of 'a2' has no column 'time'" in pushsum(
        "check", own_files(frames), code=2).stderr


def test_a_header_of_words_over_words_is_not_taken_for_a_row(own_files):
    frames = [birds(8)[["site", "kind"]].dropna()] * 2
    assert "could be a header or data" in pushsum(
        "sim", own_files(frames, data={"categorical": "auto"}), code=2).stderr
    result = pushsum_json("sim", own_files(frames, data={"categorical": "auto", "header": True}))
    assert result["rows"] == 2 * len(frames[0])


@pytest.mark.parametrize("key", ["categorical", "missing", "standardize"])
def test_methods_on_gossip_refuse_the_keys_that_need_a_survey(key, own_files):
    path = own_files(thirds(birds(9)), {"loss": "squared", "l2": 1}, {key: DATA[key]},
                     {"algorithm": "gradient-tracking"})
    message = pushsum("check", path, code=2).stderr
    assert f"`{key}`" in message and "gossip" in message


def test_the_shards_that_compose_writes_give_the_same_fit(cluster_file, tmp_path):
    frame = birds(10)
    frame.to_csv(tmp_path / "birds.csv", sep=";", decimal=",")
    task = {"kind": "minimize", "cost": COST, "data": {"file": "birds.csv", **DATA}}
    pushsum("compose", cluster_file(agents=3, topology={"kind": "ring"}, task=task),
            "-o", tmp_path / "out")
    shards = sorted((tmp_path / "out").rglob("data"))
    assert_fits(pushsum_json("sim", cluster_file(
        agents=[{"id": f"a{i}", "data": str(shard)} for i, shard in enumerate(shards)],
        topology={"kind": "ring"}, task={**task, "data": DATA})), frame)
