"""Real faults: frozen containers, pulled cables, new addresses and dropped packets."""

import json
import time

import grpc
import pytest

from docker_engine import AGENT_PORT, PROJECT, call, docker, inspect
from harness import EIGHT, agents_of, assert_estimates, eventually, grpcurl, mean
from wire import message

INPUTS = EIGHT[:4]
TOPOLOGY = {"kind": "exponential", "give-up": "3s"}
VICTIM = "a1"
SECONDS_TO_RESUME = 2
# The manual gives this as the longest pause between two look-ups of a name.
SECONDS_BETWEEN_LOOK_UPS = 3

DROP_A_TENTH = """
table inet loss {
  chain input {
    type filter hook input priority 0;
    iifname != "lo" meta l4proto tcp numgen random mod 10 == 0 counter drop
  }
}
"""


@pytest.fixture(scope="module")
def pushes_received():
    """Asks from within this process, since starting a client would be most of what is timed."""
    read = message("AgentStatus").FromString

    def ask(address):
        with grpc.insecure_channel(address, [("grpc.enable_http_proxy", 0)]) as channel:
            return read(channel.unary_unary("/pushsum.v1.Agent/GetStatus")(b"", timeout=60))

    return lambda: {(link.sender, link.recipient): link.received
                    for k in range(len(INPUTS))
                    for link in ask(f"127.0.0.1:{AGENT_PORT + k}").links
                    if VICTIM in (link.sender, link.recipient)}


def assert_pushes_resume(pushes_received, within=SECONDS_TO_RESUME):
    """Every link from or to the victim delivers something new, and soon."""
    began = time.monotonic()
    before = pushes_received()
    assert len(before) == 4
    eventually(lambda: all(count > before[link] for link, count in pushes_received().items()))
    took = time.monotonic() - began
    print(f"pushes resumed within {took:.2f} s")
    assert took < within


@pytest.mark.parametrize("sections", [{}, {"faults": {"loss": 0.3}}], ids=["direct", "proxy"])
def test_exact_after_a_pause_and_after_a_new_address(generated, pushes_received, sections):
    fleet = generated(agents=agents_of(INPUTS), topology=TOPOLOGY, **sections)
    fleet.until("converged")
    victim = fleet.container(f"agent-{VICTIM}")

    docker("pause", victim)
    fleet.run("set", "a0", 50)
    assert_estimates(fleet.until("partial"), mean([50, *INPUTS[2:]]), ids=["a0", "a2", "a3"])
    docker("unpause", victim)
    assert_pushes_resume(pushes_received)
    assert_estimates(fleet.until("converged"), mean([50, *INPUTS[1:]]))

    old_address = fleet.address(f"agent-{VICTIM}")
    docker("network", "disconnect", fleet.network, victim)
    docker("run", "-d", "--name", f"{PROJECT}-takes-the-address", "--network", fleet.network,
           fleet.image, "sleep", "600")
    fleet.run("set", "a0", -7)
    fleet.until("partial")
    docker("network", "connect", "--alias", f"agent-{VICTIM}", fleet.network, victim)
    assert_pushes_resume(pushes_received, SECONDS_BETWEEN_LOOK_UPS + SECONDS_TO_RESUME)
    assert fleet.address(f"agent-{VICTIM}") != old_address
    assert_estimates(fleet.until("converged"), mean([-7, *INPUTS[1:]]))


def test_exact_with_no_proxy_when_a_tenth_of_all_packets_are_dropped(generated):
    fleet = generated(agents=agents_of([0] * 4), topology={"kind": "exponential"})
    fleet.until("converged")
    nft = [["nsenter", "--net", "--target", inspect(fleet.container(f"agent-a{k}"))["State"]["Pid"],
            "nft"] for k in range(4)]
    for command in nft:
        call(*command, "-f", "-", input=DROP_A_TENTH)
    for k, value in enumerate(INPUTS):
        grpcurl(f"127.0.0.1:{AGENT_PORT + k}", "pushsum.v1.Agent/SetInput", {"values": [value]})
    assert_estimates(fleet.until("converged"), mean(INPUTS))
    for command in nft:
        rule = json.loads(call(*command, "--json", "list", "table", "inet", "loss").stdout)
        assert rule["nftables"][-1]["rule"]["expr"][-2]["counter"]["packets"] > 0
