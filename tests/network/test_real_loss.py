"""Agents between which nftables drops packets and tc limits the rate."""

import csv
import json
import os
import time
from pathlib import Path

import pytest

from harness import BIN, EIGHT, ROOT, assert_estimates, eventually, mean

UDP = {"kind": "exponential", "transport": "udp"}
MIXINGS = pytest.mark.parametrize("mixing", ["gossip", "tree"])


def change_and_check(net, inputs):
    assert_estimates(net.wait(), mean(inputs))
    net.pushsum("set", "a3", 100)
    assert_estimates(net.wait(), mean([*inputs[:3], 100, *inputs[4:]]))


@MIXINGS
def test_most_packets_may_be_lost(hosts, mixing):
    net = hosts(8)
    net.lose(0.6)
    net.start(EIGHT, topology=UDP, task={"mixing": mixing})
    change_and_check(net, EIGHT)
    links = net.status()["links"]
    assert sum(link["missed"] for link in links) > sum(link["received"] for link in links)


@MIXINGS
def test_long_vectors_get_through_sealed_in_small_packets_over_ipv6(hosts, mixing):
    net = hosts(8, ipv6=True)
    net.lose(0.3)
    inputs = [[x * (c + 1) / 7 for c in range(1000)] for x in EIGHT]
    net.start(inputs, tls=True, topology=UDP, task={"mixing": mixing})
    assert_estimates(net.wait(), [mean(column) for column in zip(*inputs)])
    assert all(net.bytes_sent(k) > 8000 for k in range(8))
    assert [net.counter(k, "oversized")["packets"] for k in range(8)] == [0] * 8


@MIXINGS
def test_a_ring_needs_no_packet_in_the_other_direction(hosts, mixing):
    net = hosts(5)
    net.lose(1, {(k, (k + 1) % 5): 0.2 for k in range(5)})
    net.start(EIGHT[:5], tls=True, topology={**UDP, "kind": "ring"}, task={"mixing": mixing})
    change_and_check(net, EIGHT[:5])


def test_survivors_heal_and_take_an_agent_back(hosts):
    net = hosts(8)
    net.lose(0.3)
    net.start(EIGHT, tls=True, topology=UDP)
    net.wait()
    net.agents[0].kill()
    assert_estimates(net.wait("--partial"), mean(EIGHT[1:]), [f"a{k}" for k in range(1, 8)])
    net.start_agent(0)
    assert_estimates(net.wait(), mean(EIGHT))


@pytest.mark.parametrize("transport, mixing, dimension", [
    ("udp", "gossip", 1), ("udp", "tree", 1000), ("grpc", "gossip", 1)])
def test_a_slow_link_with_a_matching_cap_evicts_nobody(hosts, transport, mixing, dimension):
    net = hosts(8)
    net.limit("250kbit")
    began = time.monotonic()
    net.start([[x] * dimension for x in EIGHT], task={"mixing": mixing},
              topology={**UDP, "transport": transport, "bandwidth": "250kbit"})
    # Status crosses the slow links too, so this asks for little of it.
    for k in range(8):
        answer = json.loads(net.pushsum("answer", "--address", net.address(k), "--json",
                                        "--timeout", "150s"))
        assert answer["values"] == pytest.approx([mean(EIGHT)] * dimension, rel=1e-9)
    busiest = max(net.bytes_sent(k) for k in range(8))
    assert busiest <= 250e3 / 8 * (time.monotonic() - began) + 2000
    assert "gone silent" not in net.log()


@pytest.mark.parametrize("transport", ["udp", "grpc"])
def test_the_cap_holds_on_a_fast_link_however_often_inputs_change(hosts, transport):
    net = hosts(4)
    net.start([1, 2, 3, 4], topology={**UDP, "transport": transport, "bandwidth": "400kbit"})
    net.wait()
    began, before = time.monotonic(), net.bytes_sent(0)
    for value in range(3):
        net.pushsum("set", "a0", 10 + value)
        net.wait()
    sent = net.bytes_sent(0) - before
    assert 10_000 < sent <= 400e3 / 8 * (time.monotonic() - began) + 2000


@pytest.mark.parametrize("transport", ["udp", "grpc"])
def test_check_forecasts_the_bytes_of_a_heartbeat(hosts, transport):
    net = hosts(8)
    net.start([[x] * 1000 for x in EIGHT], tls=True, task={"mixing": "tree"},
              topology={**UDP, "transport": transport})
    forecast = json.loads(net.hub.run(BIN / "pushsum", "check", net.folder / "cluster.yaml",
                                      "--json"))["traffic"]["bytes_per_second_at_rest"]
    net.wait()

    def sent():
        return net.bytes_sent(0), net.status()["agents"][0]["rounds"]

    def rate_is_as_forecast():
        """Counts 24 heartbeats, which come 8 to a second where the machine keeps up."""
        bytes_before, rounds_before = sent()
        bytes_after, rounds_after = eventually(
            lambda: (now := sent())[1] >= rounds_before + 24 and now)
        rate = 8 * (bytes_after - bytes_before) / (rounds_after - rounds_before)
        return rate == pytest.approx(forecast, rel=0.2)
    eventually(rate_is_as_forecast, timeout=60)


def test_a_name_is_followed_to_its_new_host(hosts, tmp_path):
    net = hosts(4)
    names = tmp_path / "hosts"
    names.write_text(f"{net.ip(2)} roamer\n")
    agents = [{"id": f"a{k}", "input": k, "address": address}
              for k, address in enumerate([net.address(0), net.address(1), "roamer:7400"])]
    net.start(range(3), agents=agents, topology={**UDP, "kind": "ring"})

    def answer_at(host):
        return json.loads(net.pushsum("answer", "--address", net.address(host), "--json",
                                      "--timeout", "100s"))
    assert answer_at(2)["values"] == pytest.approx([1])
    net.agents[2].kill()
    names.write_text(f"{net.ip(3)} roamer\n")
    net.start_agent(2, host=3)
    eventually(lambda: answer_at(3)["members"] == 3)
    assert answer_at(3)["values"] == pytest.approx([1])


def test_an_agent_on_grpc_names_the_remedy_for_a_lossy_link(hosts):
    net = hosts(4)
    net.start([1, 2, 3, 4], topology={"kind": "complete"})
    assert not any(agent.get("warnings") for agent in net.wait()["agents"])
    net.lose(0.2)
    eventually(lambda: "`transport: udp`" in net.log())
    assert "`transport: udp`" in net.pushsum("status")


@MIXINGS
def test_the_lab_network_converges_at_its_own_loss_rates(hosts, mixing):
    data = Path(os.environ.get("PUSHSUM_SHARED", ROOT.parent / "shared")) / "data"
    if not (data / "lab-links.csv").exists():
        pytest.skip(f"no reference data in {data}; set PUSHSUM_SHARED to run this test")
    _, *motes = csv.reader((data / "lab-positions.csv").open())
    _, *rows = csv.reader((data / "lab-links.csv").open())
    place = {mote[0]: k for k, mote in enumerate(motes)}
    losses = {(place[row[0]], place[row[1]]): float(row[2]) for row in rows}
    inputs = [[float(x) for x in mote[1:]] for mote in motes]
    net = hosts(len(motes))
    net.lose(1, losses)
    net.start(inputs, task={"mixing": mixing},
              topology={"links": [f"a{a} -> a{b}" for a, b in losses], "transport": "udp"})
    assert_estimates(net.wait(), [mean(column) for column in zip(*inputs)])
