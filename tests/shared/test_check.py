"""check and analyze on the reference data."""

import json

import pytest

from harness import pushsum_json


def test_the_lab_network_takes_about_465_rounds(cluster_file, shared):
    found = pushsum_json("check", cluster_file(
        inputs=str(shared / "data" / "lab-positions.csv"),
        topology={"file": str(shared / "data" / "lab-links.csv")}))
    assert (found["agents"], found["links"], found["starved"]) == (53, 626, [])
    assert found["mean_loss"] == pytest.approx(0.58, abs=0.005)
    assert found["expected_rounds"] == pytest.approx(465, rel=0.05)


@pytest.mark.parametrize("data, name, cost, within", [
    ("heart_scale", "logistic, l2 0.01", {"loss": "logistic", "l2": 0.01}, 1e-13),
    ("heart_scale", "squared, l1 0.05", {"loss": "squared", "l1": 0.05}, 1e-13),
    ("heart_scale", "hinge, l2 0.01", {"loss": "hinge", "l2": 0.01}, 1e-7),
    ("a1a", "logistic, l2 0.01", {"loss": "logistic", "l2": 0.01}, 1e-13)])
def test_the_central_solver_finds_the_reference_optimum(cluster_file, shared, data, name, cost,
                                                        within):
    answers = json.loads((shared / "reference" / "answers.json").read_text())
    found = pushsum_json("analyze", cluster_file(
        agents=8, topology={"kind": "exponential"}, faults={"loss": 0.3},
        task={"kind": "minimize", "cost": cost,
              "data": {"file": str(shared / "data" / data), "split": "by-label"}}), "--rounds", 8)
    assert found["theorem2"]["optimum"] == pytest.approx(answers[data][name]["objective"],
                                                         abs=within)
