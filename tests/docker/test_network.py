"""Real faults: frozen containers, pulled cables, new addresses and dropped packets."""

import json
import time

import pytest

from docker_engine import PROJECT, call, docker, inspect
from harness import EIGHT, agents_of, assert_estimates, eventually, grpcurl, mean

INPUTS = EIGHT[:4]
TOPOLOGY = {"kind": "exponential", "give-up": "3s"}
VICTIM = "a1"
SECONDS_TO_RESUME = 2

DROP_A_TENTH = """
table inet loss {
  chain input {
    type filter hook input priority 0;
    iifname != "lo" meta l4proto tcp numgen random mod 10 == 0 counter drop
  }
}
"""


def pushes_received(addresses):
    """The count for each link from or to the victim, as its recipient gives it."""
    return {(link["sender"], link["recipient"]): int(link.get("received", 0))
            for address in addresses
            for link in grpcurl(address, "pushsum.v1.Agent/GetStatus")["links"]
            if VICTIM in (link["sender"], link["recipient"])}


def assert_pushes_resume(addresses, began):
    """Every one of the victim's links delivers something new, and soon."""
    before = pushes_received(addresses)
    assert len(before) == 4
    eventually(lambda: all(count > before[link]
                           for link, count in pushes_received(addresses).items()))
    took = time.monotonic() - began
    print(f"pushes resumed within {took:.2f} s")
    assert took < SECONDS_TO_RESUME


@pytest.mark.parametrize("sections", [{}, {"faults": {"loss": 0.3}}], ids=["direct", "proxy"])
def test_exact_after_a_pause_and_after_a_reconnect_at_a_new_address(generated, sections):
    fleet = generated(agents=agents_of(INPUTS), topology=TOPOLOGY, **sections)
    addresses = [agent["address"] for agent in fleet.until("converged")["agents"]]
    victim = fleet.container(f"agent-{VICTIM}")

    docker("pause", victim)
    fleet.run("set", "a0", 50)
    assert_estimates(fleet.until("partial"), mean([50, *INPUTS[2:]]), ids=["a0", "a2", "a3"])
    docker("unpause", victim)
    assert_pushes_resume(addresses, time.monotonic())
    assert_estimates(fleet.until("converged"), mean([50, *INPUTS[1:]]))

    old_address = fleet.address(f"agent-{VICTIM}")
    docker("network", "disconnect", fleet.network, victim)
    docker("run", "-d", "--name", f"{PROJECT}-takes-the-address", "--network", fleet.network,
           fleet.image, "sleep", "600")
    fleet.run("set", "a0", -7)
    fleet.until("partial")
    docker("network", "connect", "--alias", f"agent-{VICTIM}", fleet.network, victim)
    assert_pushes_resume(addresses, time.monotonic())
    assert fleet.address(f"agent-{VICTIM}") != old_address
    assert_estimates(fleet.until("converged"), mean([-7, *INPUTS[1:]]))


def test_exact_with_no_proxy_when_a_tenth_of_all_packets_are_dropped(generated):
    fleet = generated(agents=agents_of([0] * 8), topology={"kind": "exponential"})
    fleet.until("converged")
    nft = [["nsenter", "--net", "--target", inspect(fleet.container(f"agent-a{k}"))["State"]["Pid"],
            "nft"] for k in range(8)]
    for command in nft:
        call(*command, "-f", "-", input=DROP_A_TENTH)
    for k, value in enumerate(EIGHT):
        grpcurl(f"127.0.0.1:{7400 + k}", "pushsum.v1.Agent/SetInput", {"values": [value]})
    assert_estimates(fleet.until("converged"), mean(EIGHT))
    for command in nft:
        rule = json.loads(call(*command, "--json", "list", "table", "inet", "loss").stdout)
        assert rule["nftables"][-1]["rule"]["expr"][-2]["counter"]["packets"] > 0
