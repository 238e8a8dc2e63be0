"""How soon every agent has a proved answer, after a change of input or a death."""

import itertools
import math
import os
import signal
import statistics
import subprocess
import time
from functools import partial
from pathlib import Path
from typing import Iterator

from bench.clusters import Running, up, write_cluster
from bench.measure import BIN, Row, medians, released_bin, run

LOSSES = (0, 0.3, 0.6)
MIXINGS = ("gossip", "tree")


def addresses_of(cluster: Running) -> list[str]:
    return [agent["address"] for agent in cluster.agents]


class Changer:
    """Times one input change after another, in milliseconds. Past the limit it gives infinity."""

    def __init__(self, cluster: Running, dimension: int = 1, limit_seconds: float = 60,
                 mode: str = "change") -> None:
        self.command = [BIN / "bench-latency", mode, limit_seconds, dimension]
        self.addresses = addresses_of(cluster)
        self.values = itertools.cycle([9, 1])

    def __call__(self) -> float:
        return 1e3 * float(run(*self.command, next(self.values), *self.addresses).output)


def exponential(folder: Path, repeats: int) -> Iterator[Row]:
    for loss in LOSSES:
        by_gossip, on_tree = (write_cluster(folder, [1] * 8, loss=loss, mixing=mixing)
                              for mixing in MIXINGS)
        with up(by_gossip) as first, up(on_tree) as second, up(by_gossip, released_bin()) as third:
            gossip, tree, released = medians(2 * repeats + 1, *map(Changer, (first, second, third)))
        work = f"change to answer, 8 agents, {loss:.0%} loss"
        yield Row(f"{work}, gossip", gossip, "ms", "version 0.1 to 1e-9", released, at_most=1.5)
        yield Row(f"{work}, tree", tree, "ms", "version 0.1 to 1e-9", released)


def ring(folder: Path, repeats: int, mixing: str, limit_seconds: float) -> Iterator[Row]:
    """Changes follow each other until they have used up the limit between them."""
    for loss in LOSSES:
        with up(write_cluster(folder, [1] * 64, "ring", loss=loss, mixing=mixing)) as cluster:
            change = Changer(cluster, limit_seconds=limit_seconds)
            times = [change()]
            while len(times) < repeats and sum(times) + max(times) < 1e3 * limit_seconds:
                times.append(change())
        median = statistics.median(times)
        yield Row(f"change to answer, ring of 64, {loss:.0%} loss, {mixing}",
                  min(median, 1e3 * limit_seconds), "ms", unfinished=median >= 1e3 * limit_seconds)


ring_on_tree = partial(ring, mixing="tree", limit_seconds=15)
ring_by_gossip = partial(ring, mixing="gossip", limit_seconds=15)


def kill_and_return(path: Path) -> tuple[float, float]:
    """The seconds until the survivors have their answer, and then until everyone has."""
    with up(path) as cluster:
        time.sleep(2)  # At rest pushes are rarest, so a silence is hardest to notice.
        pid = cluster.agents[7]["pid"]
        command = Path(f"/proc/{pid}/cmdline").read_text().split("\0")[:-1]
        os.kill(pid, signal.SIGKILL)
        killed = time.monotonic()
        waited = run(BIN / "bench-latency", "await", 60, 3, *addresses_of(cluster)[:7])
        assert math.isfinite(float(waited.output)), "the survivors have no answer"
        returned = time.monotonic()
        with subprocess.Popen(command) as agent:
            try:
                assert "answer: 3.5\n" in cluster.command("wait")
                return returned - killed, time.monotonic() - returned
            finally:
                agent.terminate()


def recovery(folder: Path, repeats: int) -> Iterator[Row]:
    for mixing in MIXINGS:
        path = write_cluster(folder, range(8), loss=0.3, mixing=mixing)
        runs = [kill_and_return(path) for _ in range(repeats)]
        death, back = (statistics.median(times[k] for times in runs) for k in (0, 1))
        yield Row(f"survivors' answers after kill -9, {mixing}", death, "s", at_most=4)
        yield Row(f"everyone exact after the return, {mixing}", back, "s", at_most=3)
