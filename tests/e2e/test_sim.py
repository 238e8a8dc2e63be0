"""pushsum sim."""

import csv
import json
import statistics
import subprocess

import pytest

from harness import BIN, EIGHT, agents_of, assert_estimates, mean, pushsum, pushsum_json

EXPONENTIAL = {"kind": "exponential"}


def test_round_one_is_the_papers_round_one(cluster_file, tmp_path):
    path = cluster_file(agents=agents_of([8, 4]), topology={"kind": "ring"},
                        faults={"links": {"a0 -> a1": {"pattern": "0"}}})
    status = pushsum_json("sim", path, "--rounds", 1, "--trace", tmp_path / "trace.csv")
    assert status["rounds"] == 1
    rows = list(csv.DictReader((tmp_path / "trace.csv").open()))
    # a0 keeps 4 and gets 2; a1 keeps 2 and gets nothing. Each then gives half away.
    assert [[float(row[key]) for key in ("z0", "w", "estimate0")] for row in rows] == [
        [3, 0.5, 6], [1, 0.25, 4]]


def test_the_tree_is_shown_and_traced(cluster_file, tmp_path):
    path = cluster_file(agents=agents_of([1, 2, 3, 4, 10]), topology={"kind": "line"},
                        task={"mixing": "tree"})
    text = " ".join(pushsum("sim", path, "--trace", tmp_path / "trace.csv").stdout.split())
    assert "the root is a2; sums go up in at most 2 hops" in text
    assert "a0 a1 a1 a1 a2 a2 a2 - - a3 a2 a2 a4 a3 a3" in text
    parents = [(a["up_parent"], a["down_parent"]) for a in pushsum_json("sim", path)["agents"]]
    assert parents == [(parent, parent) for parent in ("a1", "a2", None, "a2", "a3")]

    rows = list(csv.DictReader((tmp_path / "trace.csv").open()))
    assert list(rows[0]) == ["round", "agent", "sequence", "estimate0"]
    # The sums reach the middle in round 2, and the mean spreads by one hop in each round.
    assert [float(row["estimate0"]) for row in rows] == [
        1, 2, 3, 4, 10,  1, 2, 4, 4, 10,  1, 4, 4, 4, 10,  4, 4, 4, 4, 4]
    assert "".join(row["sequence"] for row in rows) == "00000" "00100" "01110" "11111"


def test_ten_million_rounds_lose_no_digits(cluster_file):
    path = cluster_file(agents=agents_of(EIGHT), topology=EXPONENTIAL, faults={"loss": 0.3})
    status = pushsum_json("sim", path, "--rounds", "1e7")
    assert (status["rounds"], status["state"]) == (10**7, "converged")
    assert_estimates(status, mean(EIGHT), tolerance=1e-13)


@pytest.mark.parametrize("algorithm", ["robust", "convergent"])
@pytest.mark.parametrize("scale", [1e-30, 1, 1e18, 1e240])
def test_inputs_of_any_size_and_sign(cluster_file, scale, algorithm):
    inputs = [scale * value for value in EIGHT]
    status = pushsum_json("sim", cluster_file(agents=agents_of(inputs), topology=EXPONENTIAL,
                                              task={"algorithm": algorithm}, faults={"loss": 0.3}))
    assert_estimates(status, mean(inputs))


@pytest.mark.parametrize("inputs", [[1, -1, 0, 0, 3, -3], [0, 0, 0], [1e-30, 0, -1e-30, 0]])
def test_a_mean_of_zero_converges_to_the_floor(cluster_file, inputs):
    status = pushsum_json("sim", cluster_file(agents=agents_of(inputs), topology={"kind": "ring"},
                                              faults={"loss": 0.3}))
    assert all(abs(a["estimate"][0]) <= 1e-15 * max(inputs) for a in status["agents"])


def test_each_coordinate_has_its_own_tolerance(cluster_file):
    inputs = [[1e18, 1e-30 * value] for value in EIGHT]
    status = pushsum_json("sim", cluster_file(agents=agents_of(inputs), topology=EXPONENTIAL))
    assert_estimates(status, [1e18, mean([pair[1] for pair in inputs])])


def test_weights_give_a_weighted_mean_and_the_sum(cluster_file):
    agents = [{"id": "a", "input": 10, "weight": 3}, {"id": "b", "input": 2, "weight": 0.5},
              {"id": "c", "input": -4}]
    status = pushsum_json("sim", cluster_file(agents=agents, topology={"kind": "ring"}))
    assert_estimates(status, 27 / 4.5)
    assert status["sum"] == pytest.approx([27], rel=1e-8)
    assert status["members"] == 3


def test_algorithm_one_is_biased_by_loss_and_says_so(cluster_file):
    sections = dict(agents=agents_of(EIGHT), topology=EXPONENTIAL, task={"algorithm": "plain"})
    assert_estimates(pushsum_json("sim", cluster_file(**sections)), mean(EIGHT))
    done = pushsum("sim", cluster_file(**sections, faults={"loss": 0.3}), "--json", code=1)
    status = json.loads(done.stdout)
    assert status["state"] == "stalled" and "Algorithm 1" in done.stderr
    assert status["spread"] < 1e-9 < abs(status["estimate"][0] - mean(EIGHT))


def test_a_dead_link_is_not_converged_unless_membership_heals(cluster_file):
    def dead_link(membership):
        return cluster_file(agents=agents_of(EIGHT),
                            topology={**EXPONENTIAL, "membership": membership},
                            faults={"links": {"a0 -> a1": {"loss": 1}}})
    assert pushsum_json("sim", dead_link("fixed"), "--rounds", 5000)["state"] == "stalled"
    assert pushsum_json("sim", dead_link("fixed"), "--max-rounds", 500, code=1)["rounds"] == 500
    assert_estimates(pushsum_json("sim", dead_link("heal")), mean(EIGHT))


def test_a_split_that_cannot_heal_ends_as_partial(cluster_file):
    path = cluster_file(agents=agents_of([1, 3, 10]), topology={"kind": "line"},
                        faults={"links": {"a1 -> a2": {"loss": 1}}})
    status = pushsum_json("sim", path, "--max-rounds", 3000, code=1)
    assert (status["state"], status["missing"]) == ("partial", ["a2"])
    assert_estimates(status, 2, ids=["a0", "a1"])


def test_rounds_match_the_papers_rate(cluster_file):
    path = cluster_file(agents=8, inputs="index", topology=EXPONENTIAL, faults={"loss": 0.3})
    rounds = [pushsum_json("sim", path, "--seed", seed)["rounds"] for seed in range(9)]
    # The error reaches 1e-9 in about 44 rounds, and the proof takes a few more.
    assert 44 <= statistics.median(rounds) <= 62 and len(set(rounds)) > 1


def test_threads_change_nothing(cluster_file):
    path = cluster_file(agents=300, inputs="index", topology=EXPONENTIAL,
                        faults={"loss": 0.3, "delay": "15ms", "jitter": "15ms", "duplicate": 0.1})
    one, three = (pushsum_json("sim", path, "--threads", n) for n in (1, 3))
    assert one == three
    assert_estimates(one, 149.5)


def test_output_saves_the_estimate(cluster_file, tmp_path):
    path = cluster_file(agents=agents_of([[1, 10], [3, 30]]), topology={"kind": "ring"})
    pushsum("sim", path, "--output", tmp_path / "mean.txt")
    assert list(map(float, (tmp_path / "mean.txt").read_text().split())) == pytest.approx([2, 20])
    pushsum("sim", path, "-o", tmp_path / "mean.json")
    assert json.loads((tmp_path / "mean.json").read_text())["state"] == "converged"
    done = pushsum("sim", path, "-o", tmp_path / "no" / "mean.txt", code=2)
    assert "cannot write" in done.stderr and "answer: [2, 20]" in done.stdout


def test_ids_stay_text_in_a_trace(cluster_file, tmp_path):
    ids = ["=1+1", 'say "a,b"', "-3"]
    path = cluster_file(agents=[{"id": i, "input": 1} for i in ids], topology={"kind": "ring"})
    pushsum("sim", path, "--rounds", 1, "--trace", tmp_path / "trace.csv")
    rows = csv.DictReader((tmp_path / "trace.csv").open())
    assert [row["agent"] for row in rows] == ["'=1+1", 'say "a,b"', "-3"]


@pytest.mark.parametrize("flag, line", [("-o", "7"), ("--trace", "round,agent,w,z0,estimate0")])
def test_writing_to_standard_output_keeps_what_its_file_holds(cluster_file, tmp_path, flag, line):
    log = tmp_path / "log"
    log.write_text("earlier\n")
    with open(log, "a") as output:
        subprocess.run([BIN / "pushsum", "sim", cluster_file(agents=agents_of([7])), flag,
                        "/dev/stdout"], stdout=output, check=True)
    assert {"earlier", line, "answer: 7"} <= set(log.read_text().splitlines())


@pytest.mark.parametrize("text, words", [("1 2 3", "has length 3 but"), ("1e300", "too large")])
def test_input_files_are_held_to_the_rules_for_inputs(cluster_file, tmp_path, text, words):
    (tmp_path / "reading").write_text(text)
    path = cluster_file(agents=[{"id": "a", "input": 1}, {"id": "b", "input-file": "reading"}],
                        topology={"kind": "ring"})
    for command in ("sim", "check", "run"):
        assert words in pushsum(command, path, code=2, timeout=60).stderr
