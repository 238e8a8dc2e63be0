"""Dispatch on the tree, against a solver in rational arithmetic."""

import json
import os
import random

import pytest

from harness import eventually, pushsum, pushsum_json
from markets import Market, random_agents
from served import answer_of, in_background, peer
from wire import message

DISPATCH = {"kind": "dispatch"}
RING = {"kind": "ring"}
PLANTS = [
    {"id": "coal", "generator": {"linear": 20, "constant": 150, "max": 100}},
    {"id": "plant", "generators": [{"quadratic": 0.01, "linear": 12, "max": 80},
                                   {"points": [[0, 0], [40, 800], [90, 2300]]}]}]


def with_demands(town, mill):
    return [*PLANTS, {"id": "town", "demand": town}, {"id": "mill", "demand": mill}]


@pytest.mark.parametrize("seed", range(int(os.environ.get("PUSHSUM_MARKETS", 60))))
def test_a_random_market_clears_or_is_infeasible(cluster_file, seed):
    chance = random.Random(seed)
    agents = random_agents(chance)
    path = cluster_file(
        agents=agents, task=DISPATCH,
        topology={"kind": chance.choice(["ring", "line", "star", "exponential"])},
        faults={"seed": seed, "loss": chance.choice([0, 0.3, 0.6]),
                "delay": chance.choice(["0ms", "30ms"])})
    status = json.loads(pushsum("sim", path, "--json", code=None).stdout)
    market = Market(agents)
    outside = max(market.least - market.demand, market.demand - market.most)
    # Only the first agent's demand has been rounded, so anything further is out of reach.
    if outside > 2**-53 * abs(market.demands[0]):
        assert status["state"] == "stalled" and status["reason"].startswith("infeasible")
        assert status["estimate"] == [] and "supply" not in status
    else:
        market.assert_result(status)


def test_a_long_ring_takes_a_few_laps(cluster_file):
    agents = [{"id": f"a{i}", "demand": 30,
               "generator": {"quadratic": 1e-3, "linear": i, "max": 50}} for i in range(64)]
    status = pushsum_json("sim", cluster_file(agents=agents, topology=RING, task=DISPATCH,
                                              faults={"loss": 0.3}))
    Market(agents).assert_result(status)
    assert status["rounds"] < 2000


def test_the_result_shows_supply_demand_and_each_unit(cluster_file):
    # Coal and the first line of the points tie at 20, and share 70 as 100 to 40.
    text = pushsum("sim", cluster_file(agents=with_demands(160, -10), topology=RING,
                                       task=DISPATCH)).stdout
    assert "100 from [80, 20]" in text
    assert "answer: 20\nsupply: 150\ndemand: 150\nobjective: 2574\n" in text


def test_every_answer_is_balanced_while_the_demand_moves(up, cluster_file):
    cluster = up(cluster_file(agents=with_demands(100, 0.5), topology=RING, task=DISPATCH,
                              faults={"loss": 0.3}))
    towns, mills = range(0, 260, 10), [0.5, 1.5, 2.5]
    answers = {name: {} for name in cluster.agents}

    def feed(name, values):
        def demands(done):
            chance = random.Random(name)
            while not done.wait(0.01):
                yield message("Input", values=[chance.choice(values)])
        return lambda done: peer(cluster, name).stream("Agent/StreamInputs", demands(done))

    def watch(name):
        def job(done):
            agent = peer(cluster, name)
            while not done.wait(0.002):
                answer = agent.status().answer
                if answer.members == 4:
                    answers[name][answer.sequence] = answer
        return job

    def whole():
        return set.intersection(*(set(list(own)) for own in answers.values()))

    with in_background(feed("town", towns), feed("mill", mills), *map(watch, answers)):
        eventually(lambda: len(whole()) >= 20)

    for own in answers.values():
        for answer in own.values():
            assert answer.demand in {town + mill for town in towns for mill in mills}
            assert answer.supply == pytest.approx(answer.demand, rel=1e-14)
    for sequence in whole():
        same = [own[sequence] for own in answers.values()]
        assert len({(answer.values[0], answer.demand) for answer in same}) == 1
        Market(with_demands(same[0].demand, 0)).assert_cleared(
            same[0].values[0], [x for answer in same for x in answer.allocations],
            same[0].supply, same[0].demand)
    assert len({answer.demand for answer in answers["coal"].values()}) > 5


def test_survivors_meet_the_demand_or_stall_until_it_falls(up, cluster_file):
    cluster = up(cluster_file(agents=with_demands(140, 10), task=DISPATCH,
                              topology={"kind": "complete", "give-up": "2s"}))
    Market(with_demands(140, 10)).assert_result(cluster.wait())
    answer = answer_of(cluster, "plant")
    assert answer["allocations"] == [80, 20] and answer["allocation"] == 100
    assert answer["supply"] == answer["demand"] == 150

    cluster.kill("plant")
    cluster.until("stalled", lambda status: "150 is above the generators' total max of 100"
                  in status["reason"])
    cluster.run("set", "town", 50)
    status = cluster.until("partial")
    assert status["supply"] == status["demand"] == status["agents"][0]["allocation"] == 60
    cluster.restart("plant")
    Market(with_demands(50, 10)).assert_result(cluster.until("converged"))


def test_gossip_still_dispatches_quadratic_costs(cluster_file):
    generator = {"quadratic": 0.005, "linear": 2, "max": 200}
    status = pushsum_json("run", cluster_file(
        agents=[{"id": "g", "generator": generator}, {"id": "town", "demand": 150}],
        topology=RING, task={**DISPATCH, "mixing": "gossip"}))
    assert status["estimate"] == pytest.approx([3.5], rel=1e-9)
    assert status["agents"][0]["allocation"] == pytest.approx(150, rel=1e-8)
