"""Averaging against the reference traces and answers."""

import csv
import json
import os
import subprocess

import pytest

from harness import assert_estimates, pushsum, pushsum_json


@pytest.mark.parametrize("algorithm", ["plain", "robust", "convergent"])
def test_the_simulator_reproduces_the_traces(shared, tmp_path, algorithm):
    text = (shared / "reference" / "traces.yaml").read_text()
    path = tmp_path / "traces.yaml"
    path.write_text(text.replace("algorithm: convergent", f"algorithm: {algorithm}"))
    expected = [row for row in csv.DictReader((shared / "reference" / "traces.csv").open())
                if row["algorithm"] == algorithm]
    pushsum("sim", path, "--rounds", expected[-1]["round"], "--trace", tmp_path / "trace.csv")
    rows = {(row["round"], row["agent"]): row
            for row in csv.DictReader((tmp_path / "trace.csv").open())}
    assert len(expected) >= 80
    for want in expected:
        got = rows[want["round"], want["agent"]]
        for key in ("w", "z0", "z1", "estimate0", "estimate1"):
            assert float(got[key]) == pytest.approx(float(want[key]), rel=1e-12, abs=0), want


@pytest.fixture
def load():
    """Keeps this many more processes busy until the test ends."""
    loops = []
    yield lambda count: loops.extend(
        subprocess.Popen(["timeout", "700", "sh", "-c", "while :; do :; done"])
        for _ in range(count))
    for loop in loops:
        loop.terminate()
        loop.wait()


@pytest.mark.parametrize("command, busy", [
    (["sim"], 0), (["run", "--timeout", "150s"], 0),
    pytest.param(["run"], 2, marks=pytest.mark.skipif(
        not os.environ.get("PUSHSUM_BUSY"), reason="it takes minutes; set PUSHSUM_BUSY=1"))],
    ids=str)
def test_the_lab_network_finds_its_mean_position(shared, cluster_file, load, command, busy):
    load(busy)
    path = cluster_file(inputs=str(shared / "data" / "lab-positions.csv"),
                        topology={"file": str(shared / "data" / "lab-links.csv")})
    lab = json.loads((shared / "reference" / "answers.json").read_text())["lab"]
    status = pushsum_json(*command, path, timeout=700)
    assert (len(status["agents"]), len(status["links"])) == (lab["agents"], lab["links"])
    assert_estimates(status, lab["mean_position"])
