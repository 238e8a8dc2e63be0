"""pushsum analyze. The paper's claims themselves are tested in tests/analysis."""

import math

import pytest

from harness import EIGHT, agents_of, pushsum, pushsum_json

RING = {"kind": "ring"}


def test_two_agents_worked_by_hand(cluster_file):
    path = cluster_file(agents=agents_of([1, -1]), topology=RING,
                        faults={"links": {"a0 -> a1": {"pattern": "01"}}})
    found = pushsum_json("analyze", path, "--rounds", 2)
    assert found["augmented_graph"]["nodes"] == ["a0", "a1", "a0 -> a1", "a1 -> a0"]
    assert (found["B"], found["beta"], found["window"]) == (2, 0.25, 5)
    first, second = found["checkpoints"]
    assert first["M"] == [[0.25, 0, 0.75, 0], [0.25] * 4, [0, 0, 1, 0], [0.5, 0, 0.5, 0]]
    assert (first["delta"], first["lambda"], first["error"]) == (0.75, 0.75, 1)
    assert second["Psi"] == [[sum(a * b for a, b in zip(row, column))
                              for column in zip(*second["M"])] for row in first["M"]]
    # The inputs sum to 0 and their norms to 2.
    assert first["log10_bound"] == pytest.approx(math.log10(4 ** 5))
    assert "lost: a0 -> a1" in pushsum("analyze", path).stdout


def test_the_bound_is_far_above_the_measured_error(cluster_file):
    path = cluster_file(agents=agents_of(EIGHT), topology={"kind": "exponential"},
                        faults={"links": {"a0 -> a1": {"pattern": "00001"}}})
    found = pushsum_json("analyze", path)
    assert found["B"] == 5 and found["matrix_mismatch"] < 1e-14
    assert 53 < found["theorem1"]["log10_rounds_promised"] < 53.3
    assert 25 < found["theorem1"]["rounds_measured"] == found["rounds"] < 100
    assert "M" not in found["checkpoints"][0]
    assert len(pushsum_json("analyze", path, "--matrices")["checkpoints"][0]["M"]) == 32


def test_bounds_beyond_a_double_are_printed(cluster_file):
    path = cluster_file(agents=100, inputs="index", topology=RING,
                        faults={"pattern": "0000000001"})
    # beta^(nB+1) = 4^-1001.
    assert "gamma = 1 - 2.18e-603" in pushsum("analyze", path, "--rounds", 10).stdout


def test_theorem_2_on_a_median(cluster_file):
    found = pushsum_json("analyze", cluster_file(
        agents=agents_of([-1, 1, 2]), topology=RING, faults={"loss": 0.3, "max-gap": 3},
        task={"kind": "minimize", "algorithm": "dual-averaging", "cost": {"loss": "distance"},
              "set": {"ball": 4}, "step": 0.5}))
    assert found["theorem2"] == pytest.approx({"L": 1, "R": 8 ** 0.5, "A": 0.5, "optimum": 1})
    assert found["notes"] == [] and found["matrix_mismatch"] < 1e-13
    assert found["checkpoints"][0]["log10_bound"] is None
    last = found["checkpoints"][-1]
    assert last["error"] < found["checkpoints"][6]["error"] / 2
    assert last["error"] < 10 ** last["log10_bound"]


def test_says_where_the_file_is_outside_the_theory(cluster_file):
    found = pushsum_json("analyze", cluster_file(
        agents=agents_of([1, 2, 6]), topology=RING, task={"algorithm": "robust"},
        faults={"delay": "50ms", "links": {"a0 -> a1": {"loss": 1}}}), "--rounds", 64)
    for phrase in ("Algorithm 3", "delay", "a0 -> a1 never delivers", "weight floor"):
        assert any(phrase in note for note in found["notes"]), phrase
    # a1 hears nothing, so its next share is 4^-t / 2, which is under 2^-32 at t = 16.
    assert found["weight_floor_round"] == 16 and found["matrix_mismatch"] < 1e-14
    assert found["checkpoints"][-1]["log10_bound"] is None


def test_a_file_on_the_tree_is_analyzed_as_gossip_and_says_so(cluster_file):
    gossip, tree = (pushsum_json("analyze", cluster_file(
        agents=agents_of([1, 2, 6]), topology=RING, task={"mixing": mixing}, faults={"loss": 0.3}))
        for mixing in ("gossip", "tree"))
    assert "gossip" in tree["notes"].pop() and tree == gossip


def test_one_agent_alone(cluster_file):
    found = pushsum_json("analyze", cluster_file(agents=agents_of([3]), topology=RING))
    assert (found["checkpoints"][0]["Psi"], found["checkpoints"][0]["error"]) == ([[1]], 0)


def test_refuses_what_is_too_large(cluster_file):
    large = cluster_file(agents=1024, inputs="index", topology={"kind": "exponential"})
    assert "pushsum sim" in pushsum("analyze", large, code=2).stderr
    small = cluster_file(agents=agents_of(EIGHT), topology=RING)
    for rounds in (0, 10 ** 12):
        assert "write 1 to" in pushsum("analyze", small, "--rounds", rounds, code=2).stderr
