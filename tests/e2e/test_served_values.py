"""What real daemons serve at every moment, while inputs move and members come and go."""

import json
import os
import signal

import pytest

from harness import EIGHT, agents_of, eventually, mean
from served import answer_of, await_heartbeats, await_rest, feeding, peer, watching

both_mixings = pytest.mark.parametrize("mixing", ["gossip", "tree"])
both_memberships = pytest.mark.parametrize("membership", ["heal", "fixed"])
QUICK = {"heartbeat": "20ms", "give-up": "1s"}
STALLED = 4


def assert_within(values, low, high):
    assert low <= min(values) and max(values) <= high


def assert_among(values, *allowed):
    assert not [v for v in values if not any(v == pytest.approx(a, rel=1e-9) for a in allowed)]


@both_mixings
@both_memberships
def test_moving_readings_give_a_steady_run_of_sane_answers(up, cluster_file, mixing, membership):
    cluster = up(cluster_file(agents=agents_of([20] * 8), task={"mixing": mixing},
                              topology={"kind": "exponential", "membership": membership},
                              faults={"loss": 0.3}))
    cluster.wait()
    names = list(cluster.agents)
    with watching(cluster, names) as (_, values), feeding(cluster, names, 19.9, 20.1):
        lines = cluster.run("answer", "a3", "--follow", "--count", 12, "--json").stdout
    assert_within(values, 19.9, 20.1)
    answers = [json.loads(line) for line in lines.splitlines()]
    sequences = [answer["sequence"] for answer in answers]
    assert len(answers) == 12 and sequences == sorted(set(sequences))
    assert len({answer["values"][0] for answer in answers}) > 6
    assert_within([answer["values"][0] for answer in answers], 19.9, 20.1)


@both_mixings
@pytest.mark.parametrize("membership, how", [
    ("heal", signal.SIGKILL), ("heal", signal.SIGSTOP), ("fixed", signal.SIGKILL)])
def test_a_dead_neighbour_makes_nothing_wild(up, cluster_file, mixing, membership, how):
    cluster = up(cluster_file(agents=agents_of([20, 21, 22, 23]), task={"mixing": mixing},
                              topology={"kind": "complete", "membership": membership, **QUICK}))
    cluster.wait()
    a0 = peer(cluster, "a0")
    with watching(cluster, ["a0", "a1", "a2"]) as (_, values), feeding(cluster, ["a0"], 20, 20.1):
        os.kill(cluster.pids["a3"], how)
        if membership == "heal":
            eventually(lambda: a0.status().answer.missing == ["a3"])
            assert 21 <= a0.status().answer.values[0] <= 21.04
        else:
            eventually(lambda: a0.status().state == STALLED)
    if how == signal.SIGSTOP:
        os.kill(cluster.pids["a3"], signal.SIGCONT)
    assert_within(values, 20, 23)


@both_mixings
@both_memberships
def test_a_restart_shows_the_last_answer_and_then_the_next(up, cluster_file, mixing, membership):
    cluster = up(cluster_file(agents=agents_of([10, 20, 30, 40]), task={"mixing": mixing},
                              topology={"kind": "complete", "membership": membership}))
    cluster.wait()
    others = ["a1", "a2", "a3"]
    with watching(cluster, others) as (_, values):
        cluster.kill("a0", signal.SIGTERM)
        cluster.restart("a0")
        # It has no answer to keep, so it gives none until there is a proved one.
        assert answer_of(cluster, "a0")["values"] == pytest.approx([25], rel=1e-9)
        cluster.wait()
    assert_among(values, 25, *([30] if membership == "heal" else []))


def grid(demand=150):
    def generator(linear):
        return {"quadratic": 0.01, "linear": linear, "min": 0, "max": 200}
    return [{"id": "coal", "generator": generator(2)}, {"id": "gas", "generator": generator(3)},
            {"id": "town", "demand": demand}]


@both_memberships
def test_a_reload_moves_only_what_it_changes(up, cluster_file, membership):
    sections = {"task": {"kind": "dispatch"},
                "topology": {"kind": "ring", "membership": membership, "heartbeat": "20ms"}}
    cluster = up(cluster_file(agents=grid(), **sections))
    cluster.wait()
    await_rest(cluster, cluster.agents)
    with watching(cluster, ["coal"]) as (statuses, _):
        cluster.run("reload")
        await_heartbeats(cluster, "coal", 20)
    assert len({(s.incarnation, s.epoch, s.answer.sequence, s.state) for s in statuses}) == 1
    # Equal marginal costs: 2 + 0.02 * 100 = 3 + 0.02 * 50.
    assert_among([status.allocation for status in statuses], statuses[0].allocation)
    assert statuses[0].allocation == pytest.approx(100, rel=1e-6)

    before = answer_of(cluster, "town")
    cluster_file(agents=grid(demand=250), **sections)
    with watching(cluster, ["coal", "town"]) as (statuses, prices):
        cluster.run("reload")
        after = answer_of(cluster, "town", "--fresh")
    assert all(status.HasField("answer") for status in statuses)
    assert after["sequence"] > before["sequence"]
    assert after["values"] == pytest.approx([5], rel=1e-6)
    assert not [price for price in prices if min(abs(price - 4), abs(price - 5)) > 1e-6]


@both_mixings
def test_a_reload_keeps_its_life_for_a_new_input_but_not_for_a_new_task(up, cluster_file, mixing):
    sections = {"task": {"mixing": mixing}, "topology": {"kind": "ring"}}
    cluster = up(cluster_file(agents=agents_of([1, 2, 6]), **sections))
    cluster.wait()
    life = peer(cluster, "a0").status().incarnation
    cluster_file(agents=agents_of([4, 2, 6]), **sections)
    cluster.run("reload")
    assert answer_of(cluster, "a1", "--fresh")["values"] == pytest.approx([4], rel=1e-9)
    assert peer(cluster, "a0").status().incarnation == life

    cluster_file(agents=agents_of([[1, 1], [2, 2], [6, 3]]), **sections)
    cluster.run("reload")
    assert answer_of(cluster, "a1")["values"] == pytest.approx([3, 2], rel=1e-9)


def test_the_sequence_goes_on_rising_when_a_reload_changes_the_task(up, cluster_file):
    sections = {"agents": agents_of([1, 2, 6]), "topology": {"kind": "ring"}}
    cluster = up(cluster_file(**sections))
    for task in ({"mixing": "tree"}, {"tolerance": 1e-6}):
        for _ in range(3):
            before = answer_of(cluster, "a0", "--fresh")["sequence"]
        cluster_file(task=task, **sections)
        cluster.run("reload")
        assert answer_of(cluster, "a0")["sequence"] > before


def test_a_reload_looks_at_the_contents_of_the_data(up, cluster_file, tmp_path):
    def write_rows(slope):
        rows = "".join(f"{x},{slope * x}\n" for x in range(1, 7))
        (tmp_path / "rows.csv").write_text("x,y\n" + rows)
    write_rows(2)
    cluster = up(cluster_file(agents=3, topology={"kind": "ring"}, task={
        "kind": "minimize", "cost": {"loss": "squared"}, "data": {"file": "rows.csv"}}))
    name = next(iter(cluster.agents))
    assert answer_of(cluster, name)["values"] == pytest.approx([2], rel=1e-6)
    life = peer(cluster, name).status().incarnation
    write_rows(2)
    cluster.run("reload")
    assert peer(cluster, name).status().incarnation == life
    write_rows(3)
    cluster.run("reload")
    assert answer_of(cluster, name, "--fresh")["values"] == pytest.approx([3], rel=1e-6)


@both_mixings
@both_memberships
def test_a_slow_link_does_not_bring_a_departed_agent_back(up, cluster_file, mixing, membership):
    # Gossip over such a link would take a minute to reach the default tolerance.
    cluster = up(cluster_file(
        agents=agents_of([20, 21, 22, 23]), task={"mixing": mixing, "tolerance": 1e-2},
        topology={"kind": "complete", "membership": membership, "heartbeat": "50ms",
                  "give-up": "1s"},
        faults={"links": {"a0 -> a1": {"delay": "1500ms"}}}))
    cluster.until("converged", lambda status: all(link["received"] for link in status["links"]))
    cluster.kill("a3", signal.SIGTERM)
    state, average = ("partial", 21) if membership == "heal" else ("stalled", 21.5)
    cluster.until(state, lambda status: all(
        agent.get("state") == state for agent in status["agents"][:3]))

    def still_in_that_state_after_six_seconds():
        status = cluster.status()
        assert status["state"] == state and "a3" in status["reason"]
        return status["agents"][0]["answer"]["age_seconds"] > age + 6
    age = answer_of(cluster, "a0")["age_seconds"]
    with watching(cluster, ["a0", "a1", "a2"]) as (statuses, values):
        eventually(still_in_that_state_after_six_seconds)
    assert len({(status.state, status.epoch) for status in statuses}) == 1
    assert values == pytest.approx([average] * len(values), rel=1e-2)


@both_memberships
def test_the_tree_gives_everyone_the_same_exact_bits(up, cluster_file, membership):
    cluster = up(cluster_file(agents=agents_of(EIGHT), task={"mixing": "tree"},
                              topology={"kind": "ring", "membership": membership},
                              faults={"loss": 0.3}))
    for agent in cluster.wait()["agents"]:
        assert agent["estimate"] == agent["answer"]["values"] == [mean(EIGHT)]


@both_mixings
def test_the_survivors_of_the_root_have_an_answer(up, cluster_file, mixing):
    cluster = up(cluster_file(agents=agents_of(EIGHT), task={"mixing": mixing},
                              topology={"kind": "exponential"}, faults={"loss": 0.3}))
    agents = cluster.wait()["agents"]
    [root] = [agent["id"] for agent in agents if agent["up_parent"] is None]
    assert [agent["id"] for agent in agents if agent["down_parent"] is None] == [root]
    rest = {name: value for name, value in zip(cluster.agents, EIGHT) if name != root}
    with watching(cluster, list(rest)) as (_, values):
        cluster.kill(root)
        for name in rest:
            answer = answer_of(cluster, name, "--fresh")
            assert answer["missing"] == [root]
            assert answer["values"] == pytest.approx([mean(list(rest.values()))], rel=1e-9)
    assert_among(values, mean(EIGHT), mean(list(rest.values())))


@both_mixings
def test_sudden_heavy_loss_evicts_nobody(up, cluster_file, mixing):
    cluster = up(cluster_file(agents=agents_of(EIGHT), task={"mixing": mixing},
                              topology={"kind": "exponential"}, faults={"loss": 0}))
    cluster.wait()
    await_rest(cluster, cluster.agents)
    await_heartbeats(cluster, "a0", 16)
    a0 = peer(cluster, "a0")
    # Longer than the 12 seconds after which a link may count as dead in any case.
    long_enough = a0.status().answer.age_seconds + 15
    with watching(cluster, list(cluster.agents)) as (statuses, values):
        cluster.run("fault", "set", "all", "loss=90%")
        eventually(lambda: (answer := a0.status().answer).age_seconds > long_enough
                   or answer.missing)
    assert all(link["dropped"] > 20 for link in cluster.json("fault", "list")["links"])
    assert {(status.members, status.answer.members) for status in statuses} == {(8, 8)}
    assert_among(values, mean(EIGHT))
