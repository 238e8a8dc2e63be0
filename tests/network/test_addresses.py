"""Names that are slow, absent or moving, slow paths, and the addresses that a daemon opens."""

import contextlib
import json
import os
import shutil
import subprocess
import sys
import time

import pytest

from harness import BIN, ROOT, assert_estimates, eventually
from surroundings import NameServer, SlowPath, keep_names_private

TRANSPORTS = pytest.mark.parametrize("transport", ["grpc", "udp"])


@pytest.fixture
def closing():
    with contextlib.ExitStack() as stack:
        yield lambda thing: stack.enter_context(contextlib.closing(thing))


@pytest.fixture
def named(hosts, closing):
    """Makes hosts with a name server of their own."""
    def make(count, **options):
        net = hosts(count)
        keep_names_private(net, **options)
        return net, closing(NameServer(net.hub, net.hub_ip))
    return make


def ring_at(addresses, transport="grpc", **more):
    """The sections for agents with the inputs 1, 3, 5 and so on."""
    return dict(agents=[{"id": f"a{k}", "input": 2 * k + 1, "address": address}
                        for k, address in enumerate(addresses)],
                topology={"kind": "ring", "transport": transport}, **more)


def run_on(net, where, *command):
    """Starts a program that takes no cluster file."""
    with open(net.folder / "log", "a") as log:
        net.programs.append(subprocess.Popen(where.enter(*command), stderr=log))
    return net.programs[-1]


def unplug(net, k):
    """The host's packets vanish, so that nobody is told that it has gone."""
    net.hosts[k].run("nft", "-f", "-", script="""table inet gone {
        chain in { type filter hook input priority 0; policy drop; }
        chain out { type filter hook output priority 0; policy drop; }\n}""")


def await_all(net, expected):
    status = eventually(lambda: (now := net.status())["state"] == "converged" and now)
    assert_estimates(status, expected)


def start_broker(net, k):
    settings = net.folder / "mosquitto.conf"
    settings.write_text("user root\nlog_dest none\nlistener 1883 0.0.0.0\nallow_anonymous true\n")
    run_on(net, net.hosts[k], shutil.which("mosquitto", path=os.environ["PATH"] + ":/usr/sbin"),
           "-c", settings)


def await_published(net, k, value):
    def published():
        text = subprocess.run(net.hub.enter("mosquitto_sub", "-h", net.ip(k), "-t", "out", "-C", 1,
                                            "-W", 1), capture_output=True, timeout=60).stdout
        return text and json.loads(text)["values"] == pytest.approx([value])
    eventually(published, timeout=55)


@TRANSPORTS
def test_a_name_that_only_nsswitch_knows_is_resolved(named, transport):
    net, _ = named(2, only_in_nss=("pi.local", "10.77.0.3"))
    assert net.hub.run("getent", "hosts", "pi.local").split()[0] == net.ip(1)
    net.start(range(2), tls=True, **ring_at([net.address(0), "pi.local:7400"], transport))
    await_all(net, 2)
    assert float(net.pushsum("answer", "--address", "pi.local:7400").split()[0]) == pytest.approx(2)


def test_a_name_may_take_five_seconds(named):
    net, server = named(2)
    server.names["far.test"], server.delay = net.ip(1), 5
    net.start(range(2), **ring_at([net.address(0), "far.test:7400"]))
    await_all(net, 2)
    assert json.loads(net.pushsum("status", "--address", "far.test:7400", "--json"))["members"] == 2


def test_a_round_trip_may_take_over_a_second(hosts, closing):
    net = hosts(1)
    closing(SlowPath(net.hub, net.hosts[0], round_trip=1.2))
    net.write([], **ring_at(["10.78.0.1:7400", "10.78.0.2:7400"], task={"mixing": "tree"}))
    for k, where in enumerate((net.hub, net.hosts[0])):
        net.spawn(where, BIN / "pushsum-agentd", "--id", f"a{k}", "--listen", "0.0.0.0:7400",
                  "--insecure")
    net.spawn(net.hub, BIN / "pushsum-coordinator", "--dashboard", "off")
    await_all(net, 2)


@pytest.mark.parametrize("transport, proxied", [("grpc", False), ("udp", False), ("grpc", True)])
def test_absent_peers_cost_few_look_ups_and_are_found_when_they_come(named, transport, proxied):
    net, server = named(3)
    server.names["down.test"] = net.ip(1)
    sections = ring_at([net.address(0), "down.test:7400", "unknown.test:7400"], transport)
    sections["topology"]["kind"] = "complete"
    began = time.monotonic()
    if proxied:
        sections.update(faults={"loss": 0}, proxy={"address": f"{net.ip(0)}:7301"})
    net.start([1], **sections)
    if proxied:
        net.spawn(net.hosts[0], BIN / "pushsum-proxy", "--listen", "0.0.0.0:7301", "--insecure")
    net.status()
    watch = run_on(net, net.hub, BIN / "pushsum", "wait", "--timeout", "100s")  # Hurries polling.
    eventually(lambda: "will keep trying: its name does not resolve" in net.log())
    assert "unknown.test:7400: its name does not resolve" in str(net.status())
    counts = [server.asked[name, asker] for name in ("down.test", "unknown.test")
              for asker in (net.ip(0), net.hub_ip)]
    assert 1 <= min(counts) and max(counts) <= 6 + (time.monotonic() - began) / 3, counts

    watch.kill()
    server.names["unknown.test"] = net.ip(2)
    net.start_agent(1)
    net.start_agent(2)
    await_all(net, 3)


@TRANSPORTS
def test_an_agent_that_vanishes_is_followed_to_its_new_address(named, transport):
    net, server = named(3)
    server.names["roamer.test"] = net.ip(1)
    net.start(range(2), **ring_at([net.address(0), "roamer.test:7400"], transport))
    await_all(net, 2)
    unplug(net, 1)
    server.names["roamer.test"] = net.ip(2)
    net.start_agent(1, host=2)
    eventually(lambda: net.status()["agents"][1]["up"], timeout=25)
    net.pushsum("set", "a1", 9)
    await_all(net, 5)


def test_a_stream_that_a_stale_address_led_astray_finds_its_agent(named):
    net, server = named(3)
    server.names.update({"b.test": net.ip(2), "c.test": net.ip(2)})
    net.start(range(3), **ring_at([net.address(0), "b.test:7400", "c.test:7400"]))
    eventually(lambda: "it is for 'a1', and this is 'a2'" in net.log())
    server.names["b.test"] = net.ip(1)
    await_all(net, 3)


def test_a_cost_service_is_followed_to_its_new_address(named):
    net, server = named(3)

    def serve(k, site):
        run_on(net, net.hosts[k], "env", f"PYTHONPATH={ROOT / 'python'}", sys.executable,
               ROOT / "examples" / "cost_service.py", "--listen", f"{net.ip(k)}:7501", "--site",
               site)
        eventually(lambda: ":7501" in net.hosts[k].run("ss", "-Hltn"))

    def agent():
        return net.status()["agents"][0]

    server.names["cost.test"] = net.ip(1)
    serve(1, 2)
    sections = ring_at([net.address(0)], task={
        "kind": "minimize", "cost": {"loss": "custom"}, "features": 1, "set": {"box": [0, 10]},
        "tolerance": 1e-12})
    sections["agents"] = [{"id": "a0", "address": net.address(0), "cost-service": "cost.test:7501"}]
    net.start([0], **sections)
    eventually(lambda: agent().get("estimate") == pytest.approx([2], abs=0.5))
    serve(2, 8)
    unplug(net, 1)
    eventually(lambda: agent().get("warnings"))
    server.names["cost.test"] = net.ip(2)
    eventually(lambda: net.hosts[2].run("ss", "-Htn", "sport", ":7501"), timeout=15)
    eventually(lambda: not agent().get("warnings"))


def test_the_bridge_backs_off_and_follows_its_broker_and_its_agent(named):
    net, server = named(4)
    server.names.update({"agent.test": net.ip(0), "broker.test": net.ip(2)})
    net.start([1], **ring_at(["agent.test:7400"]))
    began = time.monotonic()
    run_on(net, net.hub, BIN / "pushsum", "mqtt", "--address", "agent.test:7400", "--broker",
           "broker.test:1883", "--publish", "out")
    eventually(lambda: server.asked["broker.test", net.hub_ip] >= 4)
    assert time.monotonic() - began >= 1 + 2 + 3

    unplug(net, 2)
    asked = server.asked["broker.test", net.hub_ip]
    eventually(lambda: server.asked["broker.test", net.hub_ip] > asked)
    start_broker(net, 3)
    server.names["broker.test"] = net.ip(3)
    await_published(net, 3, 1)

    unplug(net, 0)
    server.names["agent.test"] = net.ip(1)
    net.spawn(net.hosts[1], BIN / "pushsum-agentd", "--id", "a0", "--input", 7, "--listen",
              "0.0.0.0:7400", "--insecure")
    await_published(net, 3, 7)


@pytest.mark.parametrize("host, opened", [("0.0.0.0", "0.0.0.0"), ("[::]", "*")])
def test_a_daemon_opens_only_what_was_asked_for(hosts, host, opened):
    net = hosts(1)
    net.write([], **ring_at(["127.0.0.1:7400"], "udp", faults={"loss": 0}))
    for name, port, flags in [("agentd", 7400, ["--id", "a0"]), ("proxy", 7301, []),
                              ("coordinator", 7300, ["--dashboard", f"{host}:7380"])]:
        net.spawn(net.hub, BIN / f"pushsum-{name}", *flags, "--listen", f"{host}:{port}",
                  "--metrics", f"{host}:{port + 2000}", "--insecure")

    def sockets():
        return [line.split()[4] for line in net.hub.run("ss", "-Hltun").splitlines()]
    # Three for gRPC, three for metrics, two for UDP, and the dashboard.
    eventually(lambda: len(sockets()) >= 9)
    assert {address.rsplit(":", 1)[0] for address in sockets()} == {opened}
    await_all(net, 1)


@TRANSPORTS
def test_link_local_addresses_name_their_interface(hosts, transport):
    net = hosts(2)
    for k, (where, device) in enumerate(zip([*net.hosts, net.hub], ["eth0", "eth0", "hub"])):
        where.run("ip", "-batch", "-", script=f"link set {device} down\n"
                  f"link set {device} name bat0\nlink set bat0 up\n"
                  f"addr add fe80::{k + 1}/64 dev bat0 nodad")
    addresses = [f"[fe80::{k + 1}%bat0]:7400" for k in range(2)]
    net.start([], tls=True, **ring_at(addresses, transport))
    for k, listen in enumerate([addresses[0], "[::]:7400"]):
        net.spawn(net.hosts[k], BIN / "pushsum-agentd", "--id", f"a{k}", "--listen", listen)
    await_all(net, 2)
    assert net.pushsum("health", addresses[0], "--agent", "a0", "--timeout", "30s") == "serving\n"
    with pytest.raises(RuntimeError, match="must name an interface"):
        net.pushsum("health", "[fe80::1%bat9]:7400")
