"""Optimization through the real daemons, against answers from NumPy and by hand."""

import importlib.util
import json
import math
import threading

import numpy as np
import pytest
import yaml

from harness import ROOT, eventually, free_address, pushsum, pushsum_json

EXAMPLES = ROOT / "config" / "examples"


def assert_near(status, answer, within):
    estimates = [agent["estimate"] for agent in status["agents"] if agent["up"]]
    assert estimates and np.abs(np.array(estimates) - answer).max() <= within


def logistic_optimum(features, signs, l2=0.01):
    """By Newton's method on the pooled rows, with an intercept."""
    rows = np.c_[features, np.ones(len(signs))]
    penalty = np.diag([l2] * features.shape[1] + [0])
    x = np.zeros(rows.shape[1])
    for _ in range(30):
        miss = 1 / (1 + np.exp(signs * (rows @ x)))
        hessian = (rows.T * miss * (1 - miss)) @ rows / len(signs) + penalty
        x -= np.linalg.solve(hessian, penalty @ x - rows.T @ (signs * miss) / len(signs))
    return x


def test_the_logistic_example_is_explained_solved_and_saved(tmp_path):
    table = np.loadtxt(EXAMPLES / "pumps.csv", delimiter=",", skiprows=1, dtype=str)
    answer = logistic_optimum(table[:, :4].astype(float), np.where(table[:, 4] == "worn", 1, -1))
    done = pushsum("run", EXAMPLES / "logistic.yaml", "--json", "--output", tmp_path / "model")
    assert "auto chose newton because" in done.stderr
    status = json.loads(done.stdout)
    assert_near(status, answer, 2e-8)
    assert status["optimality"] <= 1e-8 and 0 < status["objective"] < math.log(2)
    assert np.abs(np.loadtxt(tmp_path / "model") - answer).max() <= 2e-8


def test_the_lasso_example_meets_its_optimality_conditions():
    rows, targets = np.zeros((64, 8)), np.zeros(64)
    for r, line in enumerate((EXAMPLES / "lasso.svm").read_text().splitlines()):
        targets[r], *entries = line.split()
        for index, value in (entry.split(":") for entry in entries):
            rows[r, int(index) - 1] = value
    for agent in pushsum_json("run", EXAMPLES / "lasso.yaml")["agents"]:
        x = np.array(agent["estimate"])
        pull = rows.T @ (targets - rows @ x) / 64
        assert list(np.flatnonzero(x)) == [0, 3, 6]
        assert np.abs(pull - 0.05 * np.sign(x))[x != 0].max() < 1e-7
        assert np.abs(pull[x == 0]).max() <= 0.05


def test_dual_averaging_keeps_its_bound_through_daemons():
    path = EXAMPLES / "rendezvous.yaml"
    points = np.array([agent["input"] for agent in yaml.safe_load(path.read_text())["agents"]])
    median = points.mean(axis=0)
    for _ in range(500):  # Weiszfeld's iteration.
        median = np.average(points, axis=0, weights=1 / np.linalg.norm(points - median, axis=1))
    best = np.linalg.norm(points - median, axis=1).mean()
    for agent in pushsum_json("run", path)["agents"]:
        reached = np.linalg.norm(points - agent["estimate"], axis=1).mean()
        assert 1 - best / reached <= agent["optimality"] <= 0.01
        assert len(agent["iterate"]) == 2


def test_uneven_private_shards_give_the_pooled_answer_and_heal(tmp_path, cluster_file, up):
    random = np.random.default_rng(1)
    features = random.normal(size=(203, 3))
    signs = np.where(features @ [1, -1, 0.5] + random.normal(size=203) > 0, 1, -1)
    # The first shard has one class, and never mentions the last feature.
    features[:3, 2], signs[:3] = 0, 1
    shards = {"few": range(3), "most": range(3, 183), "some": range(183, 203)}
    for name, shard in shards.items():
        (tmp_path / name).write_text("".join(
            ("yes" if signs[r] > 0 else "no")
            + "".join(f" {c + 1}:{float(v)!r}" for c, v in enumerate(features[r]) if v) + "\n"
            for r in shard))
    cluster = up(cluster_file(
        agents=[{"id": name, "data": name} for name in shards],
        topology={"kind": "complete", "give-up": "2s"}, faults={"loss": 0.3},
        task={"kind": "minimize", "cost": {"loss": "logistic", "l2": 0.01, "intercept": True}}))
    pooled = logistic_optimum(features, signs)
    assert_near(cluster.wait(), pooled, 3e-8)
    cluster.kill("some")
    assert_near(cluster.until("partial"), logistic_optimum(features[:183], signs[:183]), 3e-8)
    (tmp_path / "few").unlink()
    (tmp_path / "most").unlink()
    cluster.restart("some")
    assert_near(cluster.until("converged"), pooled, 3e-8)


def test_dispatch_follows_demand_in_and_out_of_its_limits(up):
    cluster = up(EXAMPLES / "dispatch.yaml")
    status = cluster.wait()
    assert_near(status, 4, 4e-9)
    assert [a["allocation"] for a in status["agents"]] == pytest.approx([100, 50, 0, 0, 0])
    cluster.run("set", "town", 500)
    done = cluster.run("wait", "--json", code=1)
    assert "infeasible: the total demand of 540 is above" in done.stderr
    assert json.loads(done.stdout)["estimate"] == []
    cluster.run("set", "town", 170)
    assert_near(cluster.wait(), 8, 8e-9)


@pytest.mark.parametrize("keys, complaint", [
    ({"algorithm": "gradient-tracking", "step": 1e6}, "diverged"), ({"rounds": 5}, "budget")])
def test_a_run_that_cannot_finish_says_why(cluster_file, keys, complaint):
    path = cluster_file(
        agents=4, topology={"kind": "exponential"},
        task={"kind": "minimize", "cost": "squared", "data": str(EXAMPLES / "lasso.svm"), **keys})
    done = pushsum("run", path, "--json", code=1)
    status = json.loads(done.stdout)
    assert status["state"] == "stalled" and complaint in done.stderr
    assert bool(status["estimate"]) == (complaint == "budget")


@pytest.fixture
def example_service():
    """The example's module, whose servers are stopped after the test."""
    spec = importlib.util.spec_from_file_location("service", ROOT / "examples" / "cost_service.py")
    module = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    servers = []
    module.start = lambda cost, address: servers.append(module.serve(cost, address))
    yield module
    for server in servers:
        server.stop(0)


def test_a_dead_broken_or_slow_cost_service_is_reported_and_poisons_nothing(
        cluster_file, up, example_service):
    sections = yaml.safe_load((EXAMPLES / "custom-cost.yaml").read_text())
    addresses = [free_address() for _ in range(3)]
    for agent, address in zip(sections["agents"], addresses):
        agent["cost-service"] = address
    costs = [example_service.trip_cost(site) for site in [(1, 5), (4, 1), (9, 3)]]
    example_service.start(costs[0], addresses[0])
    example_service.start(costs[1], addresses[1])
    path = cluster_file(**sections)
    cluster = up(path)

    def warned(text):
        status = cluster.status()
        assert status["state"] != "converged"
        return text in " ".join(status["agents"][2].get("warnings", []))

    eventually(lambda: warned("cannot be reached"))
    behaviour = [lambda x: (math.nan, [0, 0])]
    example_service.start(lambda x: behaviour[-1](x), addresses[2])
    eventually(lambda: warned("not a finite number"))
    behaviour.append(lambda x: (1, [0]))
    eventually(lambda: warned("of 1 numbers, but x has 2"))
    behaviour.append(lambda x: 1 / 0)
    eventually(lambda: warned("division by zero"))
    release = threading.Event()
    behaviour.append(lambda x: release.wait(60) and costs[2](x))
    eventually(lambda: warned("is slow"))
    release.set()

    best = sum(cost((4, 3))[0] for cost in costs)
    for status in (cluster.wait(), pushsum_json("sim", path)):
        for agent in status["agents"]:
            assert 1 - best / sum(cost(agent["estimate"])[0] for cost in costs) <= 0.01
