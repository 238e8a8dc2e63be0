"""ARM and x86 programs exchange messages and state files, and compute the same bits."""

import json
import math
import random
import signal

import numpy as np
import pytest

from harness import BIN, ROOT, assert_estimates, mean, program, pushsum, write_cluster

INPUTS = [21.5, -19.0, 23.25, 12.1]


def mixed_ring(cluster, arm):
    """On this ring, every push goes from one kind of processor to the other."""
    return cluster.start_all(BIN, a0=arm, a2=arm)


def answers_of(cluster):
    cluster.wait()
    return [cluster.json("answer", name)["values"] for name in cluster.ids]


def test_the_programs_are_for_arm(arm):
    machine = (arm.parent / "bin/pushsum-agentd").read_bytes()[18:20]
    assert int.from_bytes(machine, "little") == 183  # EM_AARCH64


@pytest.mark.parametrize("transport, mixing, membership, tls", [
    ("grpc", "gossip", "heal", False), ("grpc", "tree", "fixed", True),
    ("udp", "gossip", "fixed", False), ("udp", "tree", "heal", True)])
def test_a_mixed_ring_finds_its_mean(transport, mixing, membership, tls, daemons, arm):
    # Over UDP a push this long is cut into pieces, and lost ones are rebuilt.
    inputs = np.random.default_rng(1).uniform(1, 2, (4, 500)).tolist()
    # The name is hashed, and its bytes are negative as x86's chars and positive as ARM's.
    cluster = daemons(inputs, name="теплица", task={"mixing": mixing}, faults={"loss": 0.2},
                      topology={"kind": "ring", "transport": transport, "membership": membership})
    if tls:
        program(arm / "pushsum", "certs", cluster.path, "-o", cluster.folder / "certs")
        cluster.tls = ["--tls", cluster.folder / "certs"]
    answers = answers_of(mixed_ring(cluster, arm))
    assert answers[0] == pytest.approx([mean(column) for column in zip(*inputs)], rel=1e-9)
    assert all(answer == answers[0] for answer in answers)


def test_a_mixed_ring_fits_a_table(daemons, arm, tmp_path):
    rows = np.random.default_rng(2).normal(size=(40, 4))
    np.savetxt(tmp_path / "rows.csv", rows, delimiter=",", header="é,ü,ø,y", comments="")
    cluster = daemons([0] * 4, topology={"kind": "ring", "transport": "udp"})
    write_cluster(cluster.path, topology={"kind": "ring", "transport": "udp"},
                  agents=[{"id": name, "address": cluster.addresses[name]} for name in cluster.ids],
                  coordinator={"address": cluster.addresses["coordinator"]},
                  task={"kind": "minimize", "cost": "squared",
                        "data": {"file": str(tmp_path / "rows.csv"), "standardize": True}})
    answers = answers_of(mixed_ring(cluster, arm))
    assert answers[0] == pytest.approx(np.linalg.lstsq(rows[:, :3], rows[:, 3], rcond=None)[0])
    assert all(answer == answers[0] for answer in answers)


def test_a_state_folder_moves_between_processors(daemons, arm):
    cluster = mixed_ring(daemons(INPUTS, name="теплица", topology={"kind": "ring"}), arm)
    inputs = [-math.pi, 1000 / 3, *INPUTS[2:]]
    for name, value, other in [("a0", inputs[0], BIN), ("a1", inputs[1], arm)]:
        cluster.json("set", name, value)
        cluster.stop(name, signal.SIGKILL)
        cluster.start(name, other)
        cluster.await_serving(name)
    assert_estimates(cluster.wait(), mean(inputs))


@pytest.mark.parametrize("algorithm", ["plain", "robust", "convergent"])
@pytest.mark.parametrize("dimension", [1, 37])
def test_traces_agree_to_the_last_bit(algorithm, dimension, arm, cluster_file, tmp_path):
    chance = random.Random(dimension)
    agents = [{"id": f"é{k}", "weight": chance.uniform(0.5, 2),
               "input": [chance.gauss(0, 1e6) for _ in range(dimension)]} for k in range(9)]
    path = cluster_file(agents=agents, topology={"kind": "random", "degree": 2},
                        task={"algorithm": algorithm}, faults={"loss": 0.3})
    for name, folder in [("x86", BIN), ("arm", arm)]:
        program(folder / "pushsum", "sim", path, "--rounds", 60, "--trace", tmp_path / name)
    trace = (tmp_path / "x86").read_text()
    assert trace.count("\n") > 9 * 60
    assert (tmp_path / "arm").read_text() == trace


@pytest.mark.parametrize("name", ["demo", "dispatch", "lasso", "logistic", "rendezvous"])
def test_the_examples_have_the_same_results(name, arm):
    path = ROOT / f"config/examples/{name}.yaml"
    ours = json.loads(pushsum("sim", path, "--json").stdout)
    theirs = json.loads(program(arm / "pushsum", "sim", path, "--json").stdout)
    assert theirs["state"] == ours["state"] == "converged"
    # The C library's exp and log, and Eigen's sums, differ in their last bits.
    assert theirs["estimate"] == pytest.approx(ours["estimate"], rel=1e-7, abs=1e-9)
