"""pushsum chaos, and through it the whole protocol."""

import re

import pytest

from harness import ROOT, pushsum, pushsum_json


def test_no_history_breaks_a_promise():
    tally = pushsum_json("chaos", "--seeds", 500)
    assert tally["failures"] == [] and tally["seeds"] == 500
    assert tally["verdicts_checked"] > 500 and tally["ended_split"] > 50
    assert tally["answers_checked"] > 10_000


@pytest.mark.parametrize("bug, seeds", [
    ("ignore-epoch", 10), ("trust-agreement", 1500), ("same-incarnation", 30),
    ("single-doubles", 500), ("never-give-up", 30), ("trust-own-bounds", 20), ("eager-input", 10),
    ("stale-part", 10), ("lost-total", 50)])
def test_a_planted_bug_is_caught_and_its_seed_replays_it(bug, seeds):
    done = pushsum("chaos", "--seeds", seeds, "--plant", bug, code=1)
    seed, reason = re.match(r"seed (\d+): (.*)", done.stdout).groups()
    assert f"--seed {seed}" in done.stderr
    assert reason in pushsum("chaos", "--seed", seed, "--plant", bug, code=1).stdout
    pushsum("chaos", "--seed", seed)


@pytest.mark.parametrize("mixing, seeds", [("tree", 1500), ("gossip", 4000)])
def test_a_restarted_agent_serves_nothing_from_an_epoch_that_it_missed(cluster_file, mixing, seeds):
    path = cluster_file(agents=3, topology={"kind": "ring", "membership": "fixed",
                                            "heartbeat": "20ms", "give-up": "100ms"},
                        task={"mixing": mixing})
    assert pushsum_json("chaos", path, "--seeds", seeds)["failures"] == []


def test_membership_bytes_do_not_grow_with_the_cluster():
    small, large = (pushsum_json("chaos", "--agents", n, "--seeds", 1) for n in (32, 128))
    assert 512 < small["most_record_bytes"] <= 1024 and large["most_record_bytes"] <= 1024


def test_a_users_own_cluster():
    tally = pushsum_json("chaos", ROOT / "config/examples/greenhouse.yaml", "--seeds", 5)
    assert tally["failures"] == [] and tally["verdicts_checked"] >= 5
