"""`simulate`, and clusters that are given as dicts."""

import datetime
import pickle
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import pushsum
from harness import pushsum as command

RING = {"topology": {"kind": "ring"}}
IDS = ["süd", "北", "🌡", 'say "a, b"', "no", "010", "=1+1", "-x", "a\\b: #c", "null"]


def test_the_version_is_that_of_the_programs():
    assert command("--version").stdout.split() == ["pushsum", pushsum.__version__]


def test_the_history_follows_the_matrix_of_push_sum():
    inputs = np.random.default_rng(1).normal(size=(4, 2))
    links = [(0, 1), (1, 2), (2, 3), (3, 0), (0, 2)]
    result = pushsum.simulate(
        {"agents": 4, "inputs": inputs, "task": {"algorithm": "plain"},
         "topology": {"links": [f"{a} -> {b}" for a, b in links]}}, rounds=6)
    matrix = np.eye(4)
    for sender, recipient in links:
        matrix[recipient, sender] = 1
    powers = np.array([np.linalg.matrix_power(matrix / matrix.sum(0), t) for t in range(1, 7)])
    history = result.history
    assert (result.state, history.agents) == ("converging", ("0", "1", "2", "3"))
    assert history.rounds.tolist() == [1, 2, 3, 4, 5, 6]
    np.testing.assert_allclose(history.z, powers @ inputs, atol=1e-14)
    np.testing.assert_allclose(history.w, powers.sum(2), atol=1e-14)
    np.testing.assert_allclose(history.estimates, powers @ inputs / powers.sum(2)[..., None],
                               atol=1e-14)


def test_the_history_on_the_tree_has_gaps_where_a_relay_has_no_estimate():
    agents = [{"id": "a", "input": 1}, {"id": "b", "input": 4}, {"id": "c", "input": 10},
              {"id": "d", "relay": True}]
    result = pushsum.simulate({"agents": agents, **RING, "task": {"mixing": "tree"}})
    history = pickle.loads(pickle.dumps(result)).history
    assert history.w is None and np.isnan(history.estimates[0, 3, 0])
    assert history.sequence[0].min() == 0 < history.sequence[-1].min()
    assert history.estimates[-1].tolist() == [[5.0]] * 4


def test_a_long_history_is_kept_only_on_request(monkeypatch):
    monkeypatch.setattr(pushsum._simulate, "_LONGEST_UNASKED_TRACE_BYTES", 1000)
    config = {"agents": 500, "inputs": "index", **RING}
    result = pushsum.simulate(config, rounds=3000)
    assert result.rounds == 3000
    with pytest.raises(pushsum.Error, match="history=True"):
        result.history
    assert pushsum.simulate(config, rounds=20, history=True).history.estimates.shape == (20, 500, 1)


def test_seeds_repeat_and_running_out_of_rounds_is_a_state():
    config = {"agents": 5, "inputs": "index", **RING, "faults": {"loss": np.float32(0.5)}}
    first, again, other = (pushsum.simulate(config, seed=seed, max_rounds=9) for seed in (3, 3, 4))
    assert (first.state, first.rounds) == ("converging", 9)
    assert np.array_equal(first.history.w, again.history.w)
    assert not np.array_equal(first.history.w, other.history.w)


def test_dicts_take_numpy_values_and_any_text():
    inputs = np.random.default_rng(2).normal(size=(len(IDS), 3)).astype(np.float32)
    weights = np.arange(1, len(IDS) + 1)
    result = pushsum.simulate({
        "name": "Gewächshaus 🌱",
        "agents": tuple({"id": np.str_(id), "input": row, "weight": weight}
                        for id, row, weight in zip(IDS, inputs, weights)),
        "topology": {"kind": "random", "degree": np.int8(3)},
        "faults": {"delay": datetime.timedelta(milliseconds=20)}})
    assert (result.state, result.json["name"]) == ("converged", "Gewächshaus 🌱")
    assert list(result.agents) == list(result.history.agents) == IDS
    expected = np.average(inputs.astype(float), axis=0, weights=weights)
    np.testing.assert_allclose(result.estimate, expected, rtol=1e-9)
    np.testing.assert_allclose(result.history.estimates[-1], [expected] * len(IDS), rtol=1e-9)


@pytest.mark.parametrize("make", [
    lambda values: values,
    lambda values: values.tolist(),
    lambda values: dict(zip(IDS[::-1], values[::-1])),
    lambda values: pd.Series(values, IDS)[::-1],
    lambda values: pd.DataFrame({"value": values}, IDS)[::-1],
    lambda values: pd.DataFrame({"value": values, "id": IDS})[::-1],
])
def test_inputs_in_bulk_reach_their_agents(make):
    values = np.random.default_rng(3).normal(size=len(IDS)) * 1e-7
    weights = np.arange(1, len(IDS) + 1)
    result = pushsum.simulate({"agents": [{"id": i, "weight": w} for i, w in zip(IDS, weights)],
                               "inputs": make(values), **RING, "task": {"mixing": "tree"}})
    np.testing.assert_allclose(result.estimate, np.average(values, weights=weights), rtol=1e-13)


def test_a_summarys_readings_in_bulk():
    readings = {"a": {"t": 1}, "b": {"t": 2, "h": 4}}
    for inputs in (readings, pd.DataFrame(readings).T):
        fields = pushsum.simulate({"inputs": inputs, **RING,
                                   "task": {"kind": "summary", "fields": ["t", "h"]}}).fields
        assert [(field.count, field.mean) for field in fields.values()] == [(2, 1.5), (1, 4)]


def test_paths_in_a_dict_start_at_the_working_directory(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("é.csv").write_text("id,value\na,1\n")
    Path("b.txt").write_text("4\n")
    Path("links.csv").write_text("from,to\na,b\nb,a\n")
    Path("rows.svm").write_text("2 1:1\n4 1:2\n")
    topology = {"topology": {"file": Path("links.csv")}}
    average = pushsum.simulate({"agents": ["a", {"id": "b", "input-file": "b.txt"}],
                                "inputs": "é.csv", **topology})
    assert average.estimate == pytest.approx([2.5])
    summary = pushsum.simulate({
        "agents": [{"id": "a", "input-files": {"t": "b.txt"}},
                   {"id": "b", "input-files": {"t": {"file": "b.txt", "scale": 2}}}],
        "task": {"kind": "summary", "fields": ["t"]}, **topology})
    assert summary.fields["t"].mean == 6
    fit = {"kind": "minimize", "cost": {"loss": "squared"}}
    for config in ({"task": {**fit, "data": "rows.svm"}},
                   {"task": {**fit, "data": {"file": "rows.svm"}}},
                   {"task": fit, "agents": [{"id": id, "data": "rows.svm"} for id in "ab"]}):
        assert pushsum.simulate({**config, **topology}).estimate == pytest.approx([2])


@pytest.mark.parametrize("config, words", [
    ({"agnets": 3}, "^agnets: unknown key 'agnets'.*agents"),
    ({"agents": [{"id": "a", "input": 1}, {"id": "b", "input": np.nan}], **RING},
     r"^agents\[1\]\.input: .*NaN"),
    ({"agents": [{"id": "a", "input": {1, 2}}]}, r"^agents\[0\]\.input: .*set"),
    ({"agents": 3, "inputs": [1, np.inf, 2], **RING}, "^inputs, row 1: .*inf"),
    ({"agents": 3, "inputs": [1, 2], **RING}, "2 rows for 3 agents"),
    ({"agents": 2, "inputs": [[1, 2], [3]], **RING}, "differ in length"),
    ({"agents": [{"id": "a", "input": np.full(500_000, 1 / 3)}]}, "limit.*under `inputs`"),
    ({}, "agent"),
    ("absent.yaml", "absent.yaml"),
])
def test_bad_clusters_raise_the_products_message(config, words):
    for start in (pushsum.simulate, pushsum.Cluster):
        with pytest.raises(pushsum.InputError, match=words) as caught:
            start(config)
        assert "pushsum-" not in str(caught.value).replace(str(Path.cwd()), "")


def test_missing_programs_say_how_to_get_them(monkeypatch, tmp_path):
    monkeypatch.setenv("PATH", str(tmp_path))
    for start in (pushsum.simulate, pushsum.Cluster):
        with pytest.raises(pushsum.NotInstalledError, match="not on PATH.*Debian.*run build"):
            start({"agents": 1, "inputs": "index"})
