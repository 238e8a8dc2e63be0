"""Stock clients can use every program, with no .proto file at hand."""

import subprocess

import pytest

from harness import EIGHT, agents_of, grpcurl, mean

COMMON = {"grpc.health.v1.Health", "grpc.reflection.v1alpha.ServerReflection", "pushsum.v1.Admin"}
SERVICES = {"coordinator": {"pushsum.v1.Coordinator"},
            "proxy": {"pushsum.v1.Proxy", "pushsum.v1.Peer"},
            "agent": {"pushsum.v1.Agent", "pushsum.v1.Peer"}}


@pytest.fixture
def cluster(up, cluster_file):
    return up(cluster_file(agents=agents_of(EIGHT[:3]), topology={"kind": "ring"},
                           faults={"loss": 0.3}))


def ask(*words):
    return subprocess.run(["grpcurl", "-plaintext", *words], capture_output=True, text=True,
                          check=True, timeout=60).stdout


def test_every_program_lists_and_describes_its_services_and_is_healthy(cluster):
    addresses = {"coordinator": cluster.coordinator, "proxy": cluster.info["proxy"],
                 "agent": cluster.agents["a0"]["address"]}
    for program, address in addresses.items():
        assert set(ask(address, "list").split()) == COMMON | SERVICES[program]
        described = ask(address, "describe")
        for service in COMMON | SERVICES[program]:
            assert f"{service} is a service" in described
        assert "rpc GetStatus" in described
        assert "max_coordinates" in ask(address, "describe", "pushsum.v1.StatusRequest")
        assert grpcurl(address, "grpc.health.v1.Health/Check") == {"status": "SERVING"}


def test_status_and_inputs(cluster):
    agent = cluster.agents["a0"]["address"]
    grpcurl(agent, "pushsum.v1.Agent/SetInput", {"values": [-4]})
    cluster.wait()
    expected = pytest.approx([mean([-4, *EIGHT[1:3]])], rel=1e-9)
    assert grpcurl(agent, "pushsum.v1.Agent/GetStatus")["estimate"] == expected
    status = grpcurl(cluster.coordinator, "pushsum.v1.Coordinator/GetStatus")
    assert (status["state"], status["estimate"]) == ("STATE_CONVERGED", expected)


def test_fault_control(cluster):
    def call(method, request=None):
        reply = grpcurl(cluster.info["proxy"], f"pushsum.v1.Proxy/{method}", request)
        return {link["sender"]: (link.get("faults", {}).get("loss"), link.get("cut", False))
                for link in reply["links"]}

    call("SetFaults", {"sender": "a0", "faults": {"loss": 0.75}})
    assert call("GetStatus") == {"a0": (0.75, False), "a1": (0.3, False), "a2": (0.3, False)}
    assert call("Partition", {"groups": [{"agents": ["a0"]}]}) == {
        "a0": (0.75, True), "a1": (0.3, False), "a2": (0.3, True)}
    assert call("Heal")["a0"] == (0.75, False)
    assert set(call("ClearFaults").values()) == {(None, False)}
