"""What running daemons serve: JSON, routes, metrics, and the released Python clients."""

import json
import re
import subprocess

import pytest

from harness import BIN, eventually, free_address, pushsum_json
from promises.fields import assert_fields_kept
from web import is_listening, request


def series(address):
    """The metrics' types, and each metric's name with the names of its labels."""
    text = request(address, "/metrics").text
    samples = re.findall(r"(?m)^(\w+)(\{.*\})? ", text)
    return {*re.findall(r"(?m)^# TYPE (.*)", text),
            *(f"{name} {sorted(re.findall(r'[{,]([a-z_]+)=', labels))}"
              for name, labels in samples)}


@pytest.fixture
def pair(daemons, released):
    """The same cluster at rest, once of each version."""
    clusters = []
    for version in (released, BIN):
        cluster = daemons([1, 2], faults={"loss": 0.2})
        cluster.cli = version
        clusters.append(cluster.start_all(version))
    for cluster in clusters:
        cluster.until(lambda status: status["state"] == "converged" and all(
            agent["at_rest"] for agent in status["agents"]))
    return clusters


def test_commands_keep_their_fields(pair):
    for command in ["status", "wait", "fault list", "fault set all delay=1ms max-gap=9", "set a0 5",
                    "fault partition a0", "fault heal", "fault clear", "reload"]:
        assert_fields_kept(*(cluster.json(*command.split()) for cluster in pair))


def test_routes_and_metrics_remain(pair):
    old, new = pair
    for before, now in [(old.dashboard, new.dashboard),
                        *((old.metrics[name], new.metrics[name]) for name in old.metrics)]:
        promised = series(before)
        assert len(promised) > 4 and sorted(promised - series(now)) == []

    change = {"from": "a0", "to": "a1", "cut": True, "faults": {"loss": 0.5}}
    for path, body in [("/", None), ("/metrics", None), ("/api/view", None), ("/api/faults", None),
                       ("/api/faults", change)]:
        before, now = (request(cluster.dashboard, path, body) for cluster in pair)
        assert before.status == now.status == 200, path
        assert before.headers.get_content_type() == now.headers.get_content_type()
        if path.startswith("/api/"):
            assert_fields_kept(json.loads(before.text), json.loads(now.text))


def test_the_released_watcher_follows_a_current_cluster(daemons, released_source):
    cluster = daemons([1, 2, 6]).start_all(BIN)
    done = subprocess.run([released_source / "examples/watch.py", cluster.addresses["coordinator"]],
                          capture_output=True, text=True, timeout=150, check=True)
    last = done.stdout.splitlines()[-1]
    assert last.startswith("STATE_CONVERGED")
    assert json.loads(last.partition("estimate ")[2]) == pytest.approx([3], rel=1e-9)


def test_the_released_cost_service_serves_current_agents(released_source, tmp_path):
    text = (released_source / "config/examples/custom-cost.yaml").read_text()
    services = {}
    try:
        for default, x, y in re.findall(r"--listen (\S+) --site (\S+) (\S+)", text):
            address = free_address()
            text = text.replace(default + "}", address + "}")
            services[address] = subprocess.Popen([released_source / "examples/cost_service.py",
                                                  "--listen", address, "--site", x, y])
        eventually(lambda: all(map(is_listening, services)))
        (tmp_path / "depot.yaml").write_text(text)
        result = pushsum_json("run", tmp_path / "depot.yaml", "--timeout", "150s")
        assert result["estimate"] == pytest.approx([4, 3], abs=0.2)
    finally:
        for service in services.values():
            service.terminate()
            service.wait(timeout=60)
