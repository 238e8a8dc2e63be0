"""The stack of `pushsum compose --swarm` on three nodes, one of which is lost and comes back."""

import json
import shutil
from contextlib import ExitStack

import pytest

from bench.hosts import Hosts, obstacle
from harness import EIGHT, agents_of, assert_estimates, eventually, mean, pushsum
from swarm.nodes import IMAGE, Node, pack_image

STACK = "fleet"
PATIENCE = 300


@pytest.fixture
def nodes(tmp_path_factory):
    """A manager and two workers."""
    if obstacle() or not shutil.which("dockerd"):
        pytest.skip(obstacle() or "dockerd is not installed")
    folder = tmp_path_factory.mktemp("swarm")
    archive = pack_image(folder / "image.tar")
    with Hosts(folder, 3) as hosts, ExitStack() as stack:
        nodes = []
        for k in range(3):
            nodes.append(Node(hosts, k))
            stack.callback(nodes[-1].remove)
        for node in nodes:
            node.await_engine()
            node.add_image(archive)
        manager = nodes[0]
        manager.docker("swarm", "init", f"--advertise-addr={manager.ip}")
        token = manager.docker("swarm", "join-token", "--quiet", "worker")
        for node in nodes[1:]:
            node.docker("swarm", "join", f"--token={token}", f"{manager.ip}:2377")
        yield nodes
        # pytest shows this for a test that failed.
        print(manager.docker("stack", "ps", "--no-trunc", STACK, check=False))
        for node in nodes:
            for container in node.docker("ps", "--quiet", check=False).split():
                print(node.logs(container))


class Stack:
    def __init__(self, manager, folder):
        self.manager = manager
        manager.docker("stack", "deploy", "--resolve-image=never", "-c", folder / "stack.yaml",
                       "-c", folder / "places.yaml", STACK)
        self.client = ["run", "--rm", f"--network={STACK}_default", "--dns=127.0.0.1", "--user=0",
                       f"--volume={folder}/certs:/certs:ro", IMAGE, "pushsum"]

    def pushsum(self, *words, **options):
        return self.manager.docker(*self.client, *words, "--tls=/certs",
                                   "--coordinator=coordinator:7300", **options)

    def await_mean(self, inputs, state="converged"):
        """Waits for an answer of just these agents, which must then be their mean."""
        def look():
            reply = self.pushsum("wait", "--json", "--timeout=20s",
                                 *["--partial"] * (state == "partial"), check=False)
            status = json.loads(reply or "{}")
            return (status.get("state"), status.get("members")) == (state, len(inputs)) and status
        assert_estimates(eventually(look, PATIENCE), mean(list(inputs.values())), ids=list(inputs))


def agents_on(node):
    names = node.docker("ps", "--format={{.Names}}").split()
    return {name.split(".")[0].removeprefix(f"{STACK}_agent-") for name in names
            if "_agent-" in name}


@pytest.mark.parametrize("transport", ["grpc", "udp"])
def test_a_node_is_lost_and_brought_back(nodes, cluster_file, tmp_path, transport):
    manager, spare, lost = nodes
    agents = agents_of(EIGHT[:4])
    inputs = {agent["id"]: agent["input"] for agent in agents}
    path = cluster_file(agents=agents, topology={"kind": "complete", "transport": transport})
    pushsum("compose", path, "-o", tmp_path, "--swarm", "--tls", "--image", IMAGE)
    # As the manual advises, a0 is tied to the node that holds its state. The swarm may move a1.
    (tmp_path / "places.yaml").write_text(json.dumps({"version": "3.8", "services": {
        service: {"deploy": {"placement": {"constraints": [f"node.hostname{where}"]}}}
        for service, where in {"coordinator": "==node0", "agent-a0": "==node2",
                               "agent-a1": "!=node0", "agent-a2": "==node0",
                               "agent-a3": "==node1"}.items()}}))
    # With the spare node paused, a1 has to start on the one that will be lost.
    manager.docker("node", "update", "--availability=pause", spare.name)
    stack = Stack(manager, tmp_path)
    eventually(lambda: agents_on(lost) == {"a0", "a1"}, PATIENCE)
    manager.docker("node", "update", "--availability=active", spare.name)
    stack.await_mean(inputs)

    stack.pushsum("set", "a0", 100)
    stack.pushsum("set", "a1", 200)
    stack.await_mean({**inputs, "a0": 100, "a1": 200})

    lost.power_off()
    eventually(lambda: "a1" in agents_on(spare), PATIENCE)
    # The state of a1 stayed behind, so it starts again from the input in its secret.
    stack.await_mean({id: inputs[id] for id in ("a1", "a2", "a3")}, "partial")

    lost.power_on()
    stack.await_mean({**inputs, "a0": 100})
    assert agents_on(lost) == {"a0"}
