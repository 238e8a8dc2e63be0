"""kind: summary, against NumPy."""

import json
import os
import time

import numpy as np
import pytest

from harness import eventually, grpcurl, pushsum, pushsum_json
from scrape import Scrape, promtool

LEVELS = [0, 0.01, 0.25, 0.5, 0.9, 1]
FIELDS = {"temperature": {"range": [-40, 60], "quantiles": [0.5, 0.9]}, "humidity": {}}
AGENTS = [{"id": "north", "input": {"temperature": 21.5, "humidity": 0.61}},
          {"id": "south", "input": {"temperature": 19.0}}, {"id": "mast"}]


@pytest.fixture
def summary_file(cluster_file):
    return lambda agents=AGENTS, fields=FIELDS, **more: cluster_file(
        agents=agents, topology={"kind": "ring"}, task={"kind": "summary", "fields": fields},
        **more)


def fresh(cluster, agent="mast"):
    return cluster.json("answer", agent, "--fresh")["fields"]


def await_counts(cluster, **counts):
    eventually(lambda: {name: field["count"] for name, field in fresh(cluster).items()} == counts)


def agent_status(cluster, name):
    return next(agent for agent in cluster.status()["agents"] if agent["id"] == name)


@pytest.mark.parametrize("agents", [1, 9, 700])
def test_the_simulator_matches_numpy(cluster_file, tmp_path, agents):
    random = np.random.default_rng(agents)
    columns = {"close": 1e9 + random.random(agents), "tied": random.normal(20, 1, agents).round(1),
               "wide": random.normal(0, 1, agents) * 10.0 ** random.integers(-30, 30, agents)}
    columns["tied"][1:][random.random(agents - 1) < 0.3] = np.nan
    rows = [",".join([f"a{k}", *(repr(float(column[k])).replace("nan", "")
                                 for column in columns.values())]) for k in range(agents)]
    (tmp_path / "readings.csv").write_text("\n".join(["id," + ",".join(columns), *rows]))
    result = pushsum_json("sim", cluster_file(
        inputs="readings.csv", topology={"kind": "exponential"}, faults={"loss": 0.3},
        task={"kind": "summary", "fields": {name: {"quantiles": LEVELS} for name in columns}}))
    assert result["state"] == "converged"
    for name, column in columns.items():
        got, readings = result["fields"][name], column[~np.isnan(column)]
        assert (got["count"], got["min"], got["max"]) == (len(readings), min(readings),
                                                          max(readings))
        assert column[int(got["min_agent"][1:])] == got["min"]
        assert column[int(got["max_agent"][1:])] == got["max"]
        assert list(got["quantiles"].values()) == list(np.quantile(readings, LEVELS))
        # Without the shift, NumPy's own rounding of the mean shows in the deviation.
        assert [got["sum"], got["mean"], got["stddev"]] == pytest.approx(
            [readings.sum(), readings.mean(), (readings - np.median(readings)).std()],
            rel=1e-13, abs=0)


def test_the_simulator_leaves_out_a_glitch_and_says_so(summary_file):
    path = summary_file([*AGENTS, {"id": "hot", "input": {"temperature": 85}}],
                        {**FIELDS, "lux": {"quantiles": [0.5]}})
    result = pushsum_json("sim", path)
    assert result["fields"]["temperature"] == {
        "count": 2, "sum": 40.5, "mean": 20.25, "min": 19, "max": 21.5, "stddev": 1.25,
        "quantiles": {"0.5": 20.25, "0.9": 21.25}, "min_agent": "south", "max_agent": "north"}
    assert result["fields"]["lux"] == {**dict.fromkeys(result["fields"]["temperature"]), "count": 0}
    assert result["estimate"] == [20.25, 0.61, None]
    assert result["agents"][3]["readings"]["temperature"] == {"counts": False, "refused": 1}
    text = pushsum("sim", path).stdout
    assert "19 (south)" in text and "hot: refused the reading 85 of 'temperature'" in text


def test_readings_are_set_and_withdrawn_by_name(summary_file, up):
    cluster = up(summary_file(faults={"loss": 0.3}))
    assert cluster.wait()["fields"]["temperature"]["mean"] == 20.25
    cluster.run("set", "north", "temperature=22", "humidity=null")
    grpcurl(cluster.agents["mast"]["address"], "pushsum.v1.Agent/SetInput",
            {"readings": {"temperature": -5}})
    for agent in cluster.agents:
        fields = fresh(cluster, agent)
        assert fields["humidity"]["count"] == 0
        assert [fields["temperature"][key] for key in ("sum", "min_agent")] == [36, "mast"]
    assert cluster.wait()["fields"] == fields
    view = pushsum_json("status", "--address", cluster.agents["south"]["address"])
    assert view["fields"] == fields
    assert "temperature 12 (-5 to 22, 3 readings)" in cluster.run("answer").stdout

    assert "did you mean 'temperature'" in cluster.run(
        "set", "north", "humidity=1", "temprature=1", code=2).stderr
    assert "cover every field" in cluster.run("set", "north", 1, code=2).stderr
    assert fresh(cluster) == fields
    cluster.kill("mast")
    eventually(lambda: cluster.status()["state"] == "partial")
    assert fresh(cluster, "north")["temperature"]["count"] == 1


def test_a_glitch_is_refused_and_counted_and_the_rest_is_taken(summary_file, up):
    cluster = up(summary_file())
    error = cluster.run("set", "north", "temperature=85", "humidity=0.5", code=2).stderr
    assert "outside the range -40 to 60" in error
    reply = grpcurl(cluster.agents["north"]["address"], "pushsum.v1.Agent/StreamInputs",
                    '{"readings": {"temperature": "Infinity"}} {"readings": {"temperature": 61}}')
    assert [each.get("input", "0") for each in reply["refused"]] == ["0", "1"]
    fields = fresh(cluster)
    assert (fields["temperature"]["max"], fields["humidity"]["mean"]) == (21.5, 0.5)
    north = agent_status(cluster, "north")
    assert north["readings"]["temperature"] == {"counts": True, "refused": 3}
    assert "refused the reading 61" in north["warnings"][0] and "reading 85" in cluster.log()


def test_no_field_of_a_burst_on_standard_input_is_lost(summary_file, up):
    cluster = up(summary_file())
    lines = ['{"humidity": 0.25}', *(f"temperature={k / 10}" for k in range(300)),
             "temperature=85", '{"temprature": 1}']
    done = cluster.run("set", "mast", "-", input="\n".join(lines), code=2)
    assert "standard input:302: refused" in done.stderr
    assert "standard input:303: unknown field" in done.stderr and "took 301" in done.stdout
    fields = fresh(cluster)
    assert (fields["temperature"]["max"], fields["humidity"]["min"]) == (29.9, 0.25)
    assert agent_status(cluster, "mast")["readings"]["temperature"]["refused"] == 1


def test_an_expired_reading_stays_dead_across_a_restart(summary_file, up, tmp_path):
    path = summary_file(fields={"temperature": {"expire": "1h"}, "humidity": {"expire": "1s"}})
    cluster = up(path, "--state-dir", tmp_path / "state")
    await_counts(cluster, temperature=2, humidity=0)
    assert "'humidity' has expired" in agent_status(cluster, "north")["warnings"][0]
    cluster.run("set", "north", "temperature=30")
    grpcurl(cluster.agents["south"]["address"], "pushsum.v1.Agent/SetInput",
            {"readings": {"temperature": 5}, "age_seconds": 3599})
    await_counts(cluster, temperature=1, humidity=0)
    for name in ("north", "south"):
        cluster.kill(name)
        cluster.restart(name)
        own = eventually(lambda: agent_status(cluster, name).get("readings"))
        assert [own[field]["counts"] for field in FIELDS] == [name == "north", False]
    assert cluster.wait()["fields"]["temperature"]["sum"] == 30
    cluster.run("set", "south", "temperature=5")
    await_counts(cluster, temperature=2, humidity=0)


def test_a_reload_takes_new_readings_and_new_fields_and_keeps_the_rest(summary_file, up):
    cluster = up(summary_file())
    cluster.run("set", "north", "temperature=30")
    agents = [{"id": "north", "input": {"temperature": 21.5, "humidity": 0.7}}, *AGENTS[1:]]
    for fields in (FIELDS, {"lux": {}, **FIELDS}):
        summary_file(agents, fields)
        cluster.run("reload")
        found = cluster.wait()["fields"]
        assert list(found) == list(fields)
        assert (found["temperature"]["max"], found["humidity"]["max"]) == (30, 0.7)


def test_readings_come_from_json_and_from_a_file_for_each_field(summary_file, up, tmp_path):
    (tmp_path / "north.json").write_text('{"temperature": 21.5, "humidity": 0.61}')
    (tmp_path / "temp").write_text("19300\n")
    cluster = up(summary_file([
        {"id": "north", "input-file": "north.json"}, {"id": "mast"},
        {"id": "south", "input-files": {"temperature": {"file": "temp", "scale": 0.001},
                                        "humidity": "later"}}]))
    assert cluster.wait()["fields"]["temperature"]["min"] == 19.3
    assert "later" in agent_status(cluster, "south")["warnings"][0]
    (tmp_path / "later").write_text("0.5\n")
    await_counts(cluster, temperature=2, humidity=2)
    (tmp_path / "north.json").write_text('{"temprature": 21.5}')
    warnings = eventually(lambda: agent_status(cluster, "north").get("warnings"))
    assert "north.json: unknown field 'temprature'; did you mean" in warnings[0]
    (tmp_path / "north.json").write_text('{"temperature": 22}')
    await_counts(cluster, temperature=2, humidity=1)


def test_a_file_is_as_old_as_its_last_write_and_procfs_is_always_new(summary_file, up, tmp_path):
    old = tmp_path / "old"
    old.write_text("20\n")
    os.utime(old, (0, time.time() - 7200))
    cluster = up(summary_file(
        [{"id": "mast", "input-files": {"old": "old", "kernel": "/proc/sys/kernel/pid_max"}},
         {"id": "clock", "input": {"kernel": 1}}],
        {"old": {"expire": "1h"}, "kernel": {"expire": "2s"}}))
    assert cluster.wait()["fields"]["old"]["count"] == 0
    # The other agent's reading of the same field expires meanwhile.
    await_counts(cluster, old=0, kernel=1)
    assert fresh(cluster)["kernel"]["min_agent"] == "mast"
    old.write_text("20\n")
    await_counts(cluster, old=1, kernel=1)


def test_the_daemon_takes_readings_as_a_flag(summary_file, up):
    cluster = up(summary_file())
    cluster.kill("mast")
    cluster.restart("mast", "--input", "humidity=0.25,temperature=3")
    assert cluster.wait()["fields"]["humidity"]["min"] == 0.25


def test_metrics_keep_names_as_text(summary_file, up):
    odd = 'say "\\n" {x=1}, é'
    cluster = up(summary_file([{"id": "a", "input": {odd: 1}}, {"id": "b", "input": {odd: 4}}],
                              {odd: {"range": [0, 9], "quantiles": [0.5]}, "empty": {}}))
    cluster.run("set", "a", f"{odd}=10", code=2)
    cluster.wait()
    for prefix, address in [("cluster", cluster.info["coordinator_metrics"]),
                            ("agent", cluster.agents["a"]["metrics"])]:
        scrape = Scrape(address)
        promtool("check", "metrics", text=scrape.text)
        assert scrape.values(f"{prefix}_field_readings") == [2, 0]
        assert scrape.values(f"{prefix}_field_value", field=odd, statistic="stddev") == [
            pytest.approx(1.5)]
        assert scrape.values(f"{prefix}_field_quantile", field=odd, level="0.5") == [2.5]
        assert scrape.values(f"{prefix}_field_holder", extreme="max", holder="b") == [1]
        assert scrape.values(f"{prefix}_field_value", field="empty") == []
    assert scrape.values("agent_readings_refused_total", field=odd) == [1]


def test_compose_gives_each_container_its_own_readings(summary_file, tmp_path):
    pushsum("compose", summary_file(), "-o", tmp_path / "out")
    files = tmp_path / "out" / "files"
    assert json.loads((files / "agent-north" / "input").read_text()) == AGENTS[0]["input"]
    assert json.loads((files / "agent-mast" / "input").read_text()) == {}
    assert "21.5" not in (files / "shared" / "cluster.yaml").read_text()
    assert pushsum_json("check", files / "shared" / "cluster.yaml")["needs"] == []
