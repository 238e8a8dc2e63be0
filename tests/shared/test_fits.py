"""Published tables in their own units, with default settings, against independent answers."""

import json

import numpy as np
import pytest
import yaml

from harness import pushsum, pushsum_json

MOST_ROUNDS = {"longley": 150, "taxi": 150, "lab": 500, "ring": 1000, "svm": 700, "sms": 1000}


@pytest.fixture
def answers(shared):
    return json.loads((shared / "cases" / "fits" / "answers.json").read_text())


@pytest.fixture
def case_with(shared, cluster_file):
    """A case's cluster file, with other keys in its task."""
    def write(case, **keys):
        folder = shared / "cases" / "fits"
        sections = yaml.safe_load((folder / f"{case}.yaml").read_text())
        data = sections["task"]["data"]
        data["file"] = str(folder / data["file"])
        sections["task"].update(keys)
        return cluster_file(**sections)
    return write


def assert_answer(status, answer, within=1e-7):
    assert status["state"] == "converged"
    assert status["objective"] == pytest.approx(answer["objective"], rel=1e-8)
    if "x" in answer:
        estimates = np.array([agent["estimate"] for agent in status["agents"]])
        assert np.abs(estimates - answer["x"]).max() <= within * np.abs(answer["x"]).max()


@pytest.mark.parametrize("case", MOST_ROUNDS)
@pytest.mark.parametrize("command", ["sim", "run"])
def test_a_case_reaches_its_answer(shared, answers, case, command):
    status = pushsum_json(command, shared / "cases" / "fits" / f"{case}.yaml")
    assert_answer(status, answers[case], 1e-4 if case == "svm" else 1e-7)
    assert command == "run" or status["rounds"] <= MOST_ROUNDS[case]


@pytest.mark.parametrize("case", ["longley", "taxi", "ring"])
def test_lbfgs_reaches_it_too(case_with, answers, case):
    assert_answer(pushsum_json("sim", case_with(case, algorithm="lbfgs")), answers[case])


@pytest.mark.parametrize("command", ["sim", "run"])
def test_gradient_tracking_admits_that_it_has_no_proof(shared, case_with, answers, command):
    case = "taxi-gradient-tracking"
    done = pushsum(command, shared / "cases" / "fits" / f"{case}.yaml", "--json", code=1)
    assert json.loads(done.stdout)["state"] == "stalled"
    assert "cannot prove" in done.stderr and "`algorithm: auto`" in done.stderr
    assert_answer(pushsum_json(command, case_with(case, algorithm="auto")), answers[case])
