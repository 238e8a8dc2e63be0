"""Sixteen real agents for ten minutes under changing faults and inputs, with a frozen peer and a
watcher that never reads. PUSHSUM_SOAK_SECONDS sets another length."""

import os
import random
import signal
import statistics
import time
from pathlib import Path

from harness import agents_of, assert_estimates, is_running, mean
from wire import Peer

SECONDS = float(os.environ.get("PUSHSUM_SOAK_SECONDS", 600))
AGENTS = 16
FROZEN = "a5"
SECONDS_BETWEEN_CHANGES = 3
# Allocators wander by a few hundred kB, and a redial holds a descriptor or two.
MOST_GROWTH_KB = 1024
MOST_GROWTH_IN_DESCRIPTORS = 2


def usage(pid):
    """Resident kB, descriptors and CPU seconds."""
    proc = Path(f"/proc/{pid}")
    resident = int((proc / "status").read_text().split("VmRSS:")[1].split()[0])
    ticks = (proc / "stat").read_text().rsplit(")", 1)[1].split()[11:13]
    return resident, len(os.listdir(proc / "fd")), sum(map(int, ticks)) / os.sysconf("SC_CLK_TCK")


def change_something(cluster, inputs, links, chance):
    kind = chance.random()
    if kind < 0.5:
        agent = chance.choice([id for id in inputs if id != FROZEN])
        inputs[agent] = chance.uniform(1, 100) * chance.choice([1e-3, 1, 1e6])
        cluster.run("set", agent, repr(inputs[agent]))
    elif kind < 0.9:
        cluster.run("fault", "set", chance.choice([*links, *["all"] * 16]),
                    f"loss={chance.choice([0, 0.1, 0.3, 0.6])}", f"burst={chance.choice([2, 5])}",
                    f"delay={chance.choice([2, 10, 30])}ms", f"jitter={chance.choice([0, 2])}ms",
                    f"duplicate={chance.choice([0, 0.2])}")
    elif kind < 0.93:
        cluster.run("fault", "partition", ",".join(chance.sample(list(inputs), 5)))
    else:
        cluster.run("fault", "heal")


def settle(cluster):
    return cluster.json("wait", "--timeout", "170s")


def growth(samples):
    """For each program, the medians of the second quarter and of the last. The first quarter
    warms the allocators up and fills the buffers of the frozen peer and the watcher."""
    quarter = len(samples) // 4
    return {name: [[statistics.median(sample[name][what] for sample in part)
                    for part in (samples[quarter:2 * quarter], samples[-quarter:])]
                   for what in (0, 1)] for name in samples[0]}


def test_memory_and_descriptors_stay_flat_and_the_end_is_exact(cluster_file, up):
    chance = random.Random(1)
    agents = agents_of([chance.uniform(1, 100) for _ in range(AGENTS)])
    inputs = {agent["id"]: agent["input"] for agent in agents}
    cluster = up(cluster_file(agents=agents, topology={"kind": "exponential"},
                              faults={"loss": 0.3, "delay": "10ms"}))
    links = [f"{link['from']} -> {link['to']}" for link in settle(cluster)["links"]]
    # With a small fixed window, its own library cannot soak the stream up either.
    deaf = Peer(cluster.coordinator, options=[("grpc.http2.bdp_probe", 0)])
    watcher = deaf.watch()

    samples = []
    began = time.monotonic()
    os.kill(cluster.pids[FROZEN], signal.SIGSTOP)
    try:
        while time.monotonic() - began < SECONDS:
            change_something(cluster, inputs, links, chance)
            time.sleep(SECONDS_BETWEEN_CHANGES)
            samples.append({name: usage(pid) for name, pid in cluster.pids.items()})
    finally:
        os.kill(cluster.pids[FROZEN], signal.SIGCONT)

    cluster.run("fault", "heal")
    status = settle(cluster)
    exact = mean(list(inputs.values()))
    error = max(abs(agent["estimate"][0] / exact - 1) for agent in status["agents"])
    offered = sum(link["offered"] for link in cluster.json("fault", "list")["links"])
    cores = sum(cpu for _, _, cpu in samples[-1].values()) / SECONDS
    print(f"\n{len(samples)} changes and {offered} messages in {SECONDS:.0f} s on {cores:.2f} "
          f"cores; relative error at the end {error:.1e}")
    grown = growth(samples)
    for name, (memory, descriptors) in grown.items():
        print(f"{name:12} {memory[0]:7.0f} -> {memory[1]:7.0f} kB resident  "
              f"{descriptors[0]:4.0f} -> {descriptors[1]:4.0f} descriptors")

    assert_estimates(status, exact)
    assert all(map(is_running, cluster.pids.values())) and not watcher.done()
    for name, (memory, descriptors) in grown.items():
        assert memory[1] - memory[0] <= MOST_GROWTH_KB, name
        assert descriptors[1] - descriptors[0] <= MOST_GROWTH_IN_DESCRIPTORS, name
