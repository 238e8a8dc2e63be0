"""What pushsum compose writes for other clusters does run."""

import os
import signal

import numpy as np
import pytest

from docker_engine import BASE_PORT, call, docker, inspect
from harness import EIGHT, agents_of, assert_estimates, eventually, mean, pushsum

RING = {"kind": "ring"}


def test_an_input_that_was_set_outlives_a_crash_and_the_containers(generated):
    fleet = generated(agents=agents_of(EIGHT[:2]), topology=RING)
    fleet.until("converged")
    fleet.run("set", "a0", 1000)
    crashed = fleet.container("agent-a0")
    os.kill(inspect(crashed)["State"]["Pid"], signal.SIGKILL)
    eventually(lambda: inspect(crashed)["RestartCount"] == 1)
    assert_estimates(fleet.until("converged"), mean([1000, EIGHT[1]]))

    fleet.compose("down")
    fleet.compose("up", "-d")
    assert_estimates(fleet.until("converged"), mean([1000, EIGHT[1]]))


def test_a_running_fleet_follows_its_files_and_takes_a_new_agent(generated, cluster_file):
    fleet = generated(agents=agents_of([1, 2]), topology=RING)
    fleet.until("converged")
    (fleet.folder / "files/agent-a0/input").write_text("8\n")
    eventually(lambda: abs(fleet.until("converged")["agents"][1]["estimate"][0] - 5) < 1e-8)

    pushsum("compose", cluster_file(agents=agents_of([8, 2, 11]), topology=RING), "-o",
            fleet.folder, "--base-port", BASE_PORT)
    fleet.compose("up", "-d")
    fleet.run("reload")
    assert_estimates(fleet.until("converged"), 7)


def test_udp_under_tls_follows_a_container_that_was_replaced(generated):
    fleet = generated("--tls", agents=agents_of([1, 2, 6]), topology={**RING, "transport": "udp"})
    assert_estimates(fleet.until("converged"), 3)
    fleet.compose("up", "-d", "--force-recreate", "agent-a1")
    fleet.until_healthy()
    fleet.run("set", "a0", 4)
    assert_estimates(fleet.until("converged"), 4)


def test_tls_with_awkward_ids(generated):
    ids = ["North $HOME", "-温室", "no"]
    fleet = generated("--tls", "--dashboard-controls", topology=RING, faults={"loss": 0.3},
                      agents=[{"id": name, "input": k, "weight": k + 1}
                              for k, name in enumerate(ids)])
    assert [agent["id"] for agent in fleet.until("converged")["agents"]] == ids
    fleet.run("set", ids[0], 10)
    assert_estimates(fleet.until("converged"), (10 * 1 + 1 * 2 + 2 * 3) / 6)
    fleet.until_healthy()
    assert docker("exec", fleet.container("agent-no"), "find", "/etc/pushsum", "-name", "*.key",
                  "-readable", "-printf", "%f %m\n") == "agent-no.key 600"
    assert "--tls" in pushsum("status", *fleet.flags[:2], code=1).stderr


def test_regression_on_rows_dealt_out_of_one_file(generated, tmp_path):
    rows = np.random.default_rng(1).normal(size=(40, 4))
    np.savetxt(tmp_path / "rows.csv", rows, delimiter=",", header="a,b,c,y", comments="")
    fleet = generated(agents=3, topology=RING, faults={"loss": 0.3},
                      task={"kind": "minimize", "cost": {"loss": "squared"},
                            "data": {"file": "rows.csv", "split": "by-label"}})
    pooled = np.linalg.lstsq(rows[:, :3], rows[:, 3], rcond=None)[0]
    for agent in fleet.until("converged")["agents"]:
        np.testing.assert_allclose(agent["estimate"], pooled, atol=1e-6, rtol=0)


def test_dispatch(generated):
    fleet = generated(topology=RING, task={"kind": "dispatch"}, agents=[
        {"id": "g1", "generator": {"quadratic": 0.01, "linear": 2, "max": 200}},
        {"id": "g2", "demand": 55, "generator": {"quadratic": 0.02, "linear": 1, "max": 150}},
        {"id": "town", "demand": 120}])
    status = fleet.until("converged")
    # (price - 2) / 0.02 + (price - 1) / 0.04 = 175
    assert_estimates(status, 4, tolerance=1e-8)
    np.testing.assert_allclose([agent["allocation"] for agent in status["agents"][:2]], [100, 75])


@pytest.mark.parametrize("sections, entries", [
    ({"topology": {"kind": "complete", "transport": "udp"}}, 2 * 10 + 4 * 5 + 2),
    # An open dashboard would add two, between the coordinator and the proxy.
    ({"topology": {"kind": "complete"}, "faults": {"loss": 0.1}}, 6 * 5 + 4)])
def test_the_neighbour_table_fills_as_the_manual_says(generated, sections, entries):
    fleet = generated(agents=agents_of(EIGHT[:5]), **sections)
    fleet.until("converged")
    # This makes the host call every container.
    fleet.run("reload")
    bridge = "br-" + inspect(fleet.network)["Id"][:12]
    tables = [call("ip", "-4", "neighbour", "show", "dev", bridge), *(
        call("nsenter", "--net", "--target", inspect(container)["State"]["Pid"], "ip", "-4",
             "neighbour") for container in fleet.containers())]
    assert sum(len(table.stdout.splitlines()) for table in tables) == entries
