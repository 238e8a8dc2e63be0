"""The stack on a swarm of one node, which the test makes and leaves again."""

import json
import os

import pytest

from docker_engine import PROJECT, call, docker, inspect
from harness import EIGHT, agents_of, assert_estimates, eventually, mean, pushsum


@pytest.fixture
def swarm(image):
    if docker("info", "-f", "{{.Swarm.LocalNodeState}}") != "inactive":
        pytest.skip("this engine is in a swarm already, which the test would disturb")
    if docker("ps", "-q"):
        pytest.skip("other containers are running, and leaving a swarm can erase their DNS names")
    had_bridge = docker("network", "ls", "-q", "--filter=name=docker_gwbridge")
    docker("swarm", "init", "--advertise-addr=127.0.0.1", "--listen-addr=127.0.0.1:2377")
    yield
    # pytest shows this for a test that failed.
    print(docker("stack", "ps", "--no-trunc", PROJECT, check=False))
    docker("stack", "rm", PROJECT, check=False)
    docker("swarm", "leave", "--force")
    eventually(lambda: not docker("ps", "-aq", f"--filter=name={PROJECT}"))
    if not had_bridge:
        eventually(lambda: call("docker", "network", "rm", "--force", "docker_gwbridge",
                                check=False).returncode == 0)


def test_a_stack_with_tls_is_exact_and_can_be_deployed_again(swarm, image, cluster_file, tmp_path):
    def deploy(inputs):
        path = cluster_file(agents=agents_of(inputs), topology={"kind": "ring"},
                            faults={"loss": 0.3})
        # A node never tries to pull an image that is named by its id.
        pushsum("compose", path, "-o", tmp_path, "--swarm", "--tls", "--image",
                inspect(image)["Id"])
        docker("stack", "deploy", "--resolve-image=never", "-c", tmp_path / "stack.yaml", PROJECT)

    def answer():
        reply = docker("run", "--rm", f"--network={PROJECT}_default", "--dns=127.0.0.1",
                       f"--user={os.getuid()}", f"--volume={tmp_path}/certs:/certs:ro", image,
                       "pushsum", "wait", "--json", "--timeout=20s", "--tls=/certs",
                       "--coordinator=coordinator:7300", check=False)
        return reply and (status := json.loads(reply))["state"] == "converged" and status

    deploy(EIGHT[:3])
    assert_estimates(eventually(answer, timeout=180), mean(EIGHT[:3]))

    deploy([1000, *EIGHT[1:3]])
    status = eventually(lambda: (s := answer()) and s["agents"][0]["estimate"][0] > 100 and s, 180)
    assert_estimates(status, mean([1000, *EIGHT[1:3]]))
