"""The compose file in docker/, from `up` to `down`."""

import urllib.request

import yaml

from docker_engine import docker, inspect
from harness import ROOT, assert_estimates, grpcurl, mean, pushsum_json

DEMO = yaml.safe_load((ROOT / "config/examples/demo.yaml").read_text())
INPUTS = {agent["id"]: agent["input"] for agent in DEMO["agents"]}


def assert_confined(container):
    published = [binding["HostIp"] for bindings in container["NetworkSettings"]["Ports"].values()
                 for binding in bindings]
    assert set(published) == {"127.0.0.1"}
    with open(f"/proc/{container['State']['Pid']}/status") as status:
        assert "Uid:\t65532\t" in status.read()


def test_the_demo_is_exact_at_30_percent_loss_and_can_be_steered_and_stopped(shipped):
    assert_estimates(shipped.until("converged"), mean(INPUTS.values()))
    links = grpcurl("127.0.0.1:7301", "pushsum.v1.Proxy/GetStatus")["links"]
    dropped, offered = (sum(int(link[key]) for link in links) for key in ("dropped", "offered"))
    assert 0.25 < dropped / offered < 0.35

    shipped.until_healthy()
    containers = shipped.containers()
    assert len(containers) == len(INPUTS) + 2
    for container in containers:
        assert_confined(inspect(container))
    direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))
    assert b"pushsum" in direct.open("http://127.0.0.1:7380/", timeout=30).read()

    shipped.run("set", "north", 100)
    shipped.run("reload")
    assert_estimates(pushsum_json("wait"), mean({**INPUTS, "north": 100}.values()))

    # A program that had to be killed at the timeout would have status 137.
    since = docker("info", "-f", "{{.SystemTime}}")
    shipped.compose("down")
    ends = docker("events", "--since", since, "--until", docker("info", "-f", "{{.SystemTime}}"),
                  "--filter=event=die", *(f"--filter=container={c}" for c in containers),
                  "--format={{.Actor.Attributes.exitCode}}")
    assert ends.split() == ["0"] * len(containers)
    assert shipped.containers() == []
