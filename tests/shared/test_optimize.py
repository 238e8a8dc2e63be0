"""The optimizers against the reference answers: 8 agents, 30% loss, label-sorted shards."""

import csv
import json

import numpy as np
import pytest
import yaml

from harness import pushsum, pushsum_json

LOGISTIC = {"loss": "logistic", "l2": 0.01}
HINGE = {"loss": "hinge", "l2": 0.01}
SMOOTH_METHODS = [("newton", "tree"), ("lbfgs", "tree"), ("newton", "gossip"),
                  ("gradient-tracking", "gossip")]


@pytest.fixture
def answers(shared):
    return json.loads((shared / "reference" / "answers.json").read_text())


@pytest.fixture
def problem(shared, cluster_file):
    return lambda data, cost, algorithm, loss=0.3, **keys: cluster_file(
        agents=8, topology={"kind": "exponential"}, faults={"loss": loss},
        task={"kind": "minimize", "algorithm": algorithm, "cost": cost, **keys,
              "data": {"file": str(shared / "data" / data), "split": "by-label"}})


@pytest.fixture
def hinge_gap(shared, answers):
    """The worst agent's gap on heart_scale, computed here from its estimate."""
    lines = (shared / "data" / "heart_scale").read_text().splitlines()
    signed = np.zeros((len(lines), 13))
    for r, (label, *entries) in enumerate(map(str.split, lines)):
        for index, value in (entry.split(":") for entry in entries):
            signed[r, int(index) - 1] = float(label) * float(value)
    best = answers["heart_scale"]["hinge, l2 0.01"]["objective"]
    return lambda status: max(np.maximum(0, 1 - signed @ x).mean() + 0.005 * x @ x - best
                              for x in estimates(status))


def estimates(status):
    return np.array([agent["estimate"] for agent in status["agents"]])


def test_dual_averaging_matches_the_traces(shared, cluster_file, tmp_path):
    sections = yaml.load((shared / "reference" / "traces.yaml").read_text(), yaml.BaseLoader)
    sections["task"] = {"kind": "minimize", "algorithm": "dual-averaging",
                        "cost": {"loss": "distance"}, "set": {"ball": 2.5}, "step": 2}
    pushsum("sim", cluster_file(**sections), "--rounds", 400, "--trace", tmp_path / "trace.csv")
    with open(tmp_path / "trace.csv") as ours, open(shared / "reference" / "traces.csv") as theirs:
        trace = {(row["round"], row["agent"]): row for row in csv.DictReader(ours)}
        wanted = [row for row in csv.DictReader(theirs) if row["algorithm"] == "dual-averaging"]
    assert wanted
    for row in wanted:
        for column in ("w", "z0", "z1", "estimate0", "estimate1"):
            assert abs(float(trace[row["round"], row["agent"]][column])
                       - float(row[column])) <= 1e-10, (row, column)


@pytest.mark.parametrize("data", ["heart_scale", "a1a"])
@pytest.mark.parametrize("method, most_rounds", zip(SMOOTH_METHODS, [150, 1000, 150, 2500]))
def test_logistic_regression(problem, answers, data, method, most_rounds):
    path = problem(data, LOGISTIC, method[0], mixing=method[1])
    answer = answers[data]["logistic, l2 0.01"]
    simulated = [pushsum_json("sim", path, "--seed", seed) for seed in (1, 2, 3)]
    assert max(status["rounds"] for status in simulated) <= most_rounds
    for status in [*simulated, pushsum_json("run", path, "--timeout", "150s")]:
        assert np.abs(estimates(status) - answer["x"]).max() <= 2e-8
        assert status["objective"] == pytest.approx(answer["objective"], abs=1e-7)


@pytest.mark.parametrize("algorithm, mixing", SMOOTH_METHODS)
def test_lasso(problem, answers, algorithm, mixing):
    answer = np.array(answers["heart_scale"]["squared, l1 0.05"]["x"])
    path = problem("heart_scale", {"loss": "squared", "l1": 0.05}, algorithm, mixing=mixing)
    found = estimates(pushsum_json("run", path))
    assert np.abs(found - answer).max() <= 1e-8
    assert ((found == 0) == (answer == 0)).all()


def test_hinge_by_algorithm_4(problem, hinge_gap):
    path = problem("heart_scale", HINGE, "dual-averaging")
    assert 0 < hinge_gap(pushsum_json("sim", path, "--rounds", 20000)) <= 2e-2


def test_hinge_by_auto(problem, hinge_gap):
    assert abs(hinge_gap(pushsum_json("run", problem("heart_scale", HINGE, "auto")))) <= 1e-8


def test_hinge_by_auto_on_gossip(problem, hinge_gap):
    status = pushsum_json("run", problem("heart_scale", HINGE, "auto", mixing="gossip"))
    assert 0 < hinge_gap(status) <= status["optimality"] * status["objective"] <= 4e-4


def test_generators(shared, answers, cluster_file):
    answer = answers["generators"]
    with open(shared / "data" / "generators.csv") as table:
        agents = [{"id": row.pop("id"), "generator": row} for row in csv.DictReader(table)]
    agents += [{"id": "town", "demand": answer["demand"] - 100}, {"id": "mill", "demand": 100}]
    status = pushsum_json("run", cluster_file(
        agents=agents, topology={"kind": "exponential"}, faults={"loss": 0.3},
        task={"kind": "dispatch"}))
    assert np.abs(estimates(status) - answer["price"]).max() <= 1e-8
    assert [agent["allocation"] for agent in status["agents"]] == pytest.approx(
        [*answer["allocation"], 0, 0], abs=1e-6)
    assert status["objective"] == pytest.approx(answer["cost"], abs=1e-5)
