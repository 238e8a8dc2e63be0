"""Daemons on a network: how soon a change is answered, and what the proxy costs."""

import itertools
import subprocess
import threading
import time
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import Iterator

from bench.clusters import Running, up, write_cluster
from bench.measure import BIN, Row, cpu_seconds, medians, run

SECONDS = 1.5
APPLIED = "pushsum_agent_pushes_applied_total"


@contextmanager
def kept_converging(cluster: Running) -> Iterator[None]:
    """Streams new inputs to one agent, often enough that the cluster never settles."""
    agent = cluster.agents[0]
    stop = threading.Event()
    command = [str(BIN / "pushsum"), "set", agent["id"], "-", "--address", agent["address"]]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.DEVNULL) as setter:
        def feed() -> None:
            assert setter.stdin
            for line in itertools.cycle([b"5\n", b"9\n"]):
                setter.stdin.write(line)
                setter.stdin.flush()
                if stop.wait(0.01):
                    return

        feeder = threading.Thread(target=feed)
        feeder.start()
        time.sleep(0.3)
        try:
            yield
        finally:
            stop.set()
            feeder.join()


class Changer:
    """Times one input change after another, in milliseconds."""

    def __init__(self, cluster: Running, dimension: int) -> None:
        self.addresses = [agent["address"] for agent in cluster.agents]
        self.dimension = dimension
        self.values = itertools.cycle([9, 1])

    def __call__(self) -> float:
        done = run(BIN / "bench-latency", self.dimension, next(self.values), *self.addresses)
        return 1e3 * float(done.output)


def ring(folder: Path, repeats: int) -> Iterator[Row]:
    for dimension in (1, 1000):
        with up(write_cluster(folder, [1] * 8, "ring", dimension)) as cluster:
            (latency,) = medians(repeats, Changer(cluster, dimension))
        yield Row(f"ring of 8, input change to 1e-9, d = {dimension:,}", latency, "ms")


def cpu_per_push(cluster: Running) -> float:
    pids = [agent["pid"] for agent in cluster.agents]
    pids += [cluster.info["proxy_pid"]] if "proxy" in cluster.info else []
    with kept_converging(cluster):
        pushes, cpu = cluster.metric(APPLIED), sum(map(cpu_seconds, pids))
        time.sleep(SECONDS)
        pushes, cpu = cluster.metric(APPLIED) - pushes, sum(map(cpu_seconds, pids)) - cpu
    return 1e6 * cpu / pushes


def proxy(folder: Path, repeats: int) -> Iterator[Row]:
    with up(write_cluster(folder, [1] * 8, loss=0)) as proxied, \
            up(write_cluster(folder, [1] * 8)) as direct:
        through, without = medians(repeats, partial(cpu_per_push, proxied),
                                   partial(cpu_per_push, direct))
    yield Row("CPU per push through the proxy", through, "us", "direct links", without, at_most=2.2)


def loss(folder: Path, repeats: int) -> Iterator[Row]:
    with up(write_cluster(folder, [1] * 8, loss=0)) as cluster:
        change = Changer(cluster, 1)

        def at(rate: float) -> float:
            cluster.command("fault", "set", "all", f"loss={rate}")
            return change()

        none, some, much = medians(5 * repeats, *(partial(at, rate) for rate in (0, 0.3, 0.6)))
    yield Row("input change to 1e-9, 30% loss", some, "ms", "no loss", none, at_most=2)
    yield Row("input change to 1e-9, 60% loss", much, "ms", "no loss", none, at_most=4)


def allreduce_ms(dimension: int) -> float:
    return 1e3 * float(run(
        "mpirun", "--allow-run-as-root", "--oversubscribe", "-n", 8, "--mca", "pml", "ob1",
        "--mca", "btl", "tcp,self", "--mca", "btl_tcp_if_include", "lo",
        "--mca", "oob_tcp_if_include", "lo", "--mca", "mpi_yield_when_idle", 1,
        BIN / "bench-allreduce", dimension, 101).output)


def mpi(folder: Path, repeats: int) -> Iterator[Row]:
    for dimension in (1, 100_000):
        with up(write_cluster(folder, [1] * 8, dimension=dimension)) as cluster:
            ours, theirs = medians(repeats, Changer(cluster, dimension),
                                   partial(allreduce_ms, dimension))
        yield Row(f"input change to 1e-9, no loss, d = {dimension:,}", ours, "ms",
                  "MPI_Allreduce over TCP", theirs)
