"""Whole clusters of real processes: at rest, from start to exit, and large."""

import time
from pathlib import Path
from typing import Iterator

from bench.clusters import up, write_cluster
from bench.measure import BIN, Row, cpu_seconds, medians, memory_megabytes, run


def rest(folder: Path, repeats: int) -> Iterator[Row]:
    with up(write_cluster(folder, range(8))) as cluster:
        pids = [agent["pid"] for agent in cluster.agents]

        def load() -> float:
            before = [cpu_seconds(pid) for pid in pids]
            time.sleep(4)
            return max(cpu_seconds(pid) - start for pid, start in zip(pids, before)) / 4

        time.sleep(2)
        (busiest,) = medians(repeats, load)
        yield Row("settled agent, CPU", 100 * busiest, "%", at_most=0.5)
        yield Row("settled agent, resident", max(map(memory_megabytes, pids)), "MB", at_most=25)


def timed_run(path: Path, answer: str) -> float:
    done = run(BIN / "pushsum", "run", path, "--timeout", "10m")
    assert f"answer: {answer}" in done.output, done.output
    return done.seconds


def start(folder: Path, repeats: int) -> Iterator[Row]:
    path = write_cluster(folder, range(8), loss=0.3)
    (seconds,) = medians(repeats, lambda: timed_run(path, "3.5\n"))
    yield Row("pushsum run, 8 agents, 30% loss, start to exit", seconds, "s", at_most=1)


def large(folder: Path, repeats: int) -> Iterator[Row]:
    begun = time.monotonic()
    with up(write_cluster(folder, range(200))) as cluster:
        seconds = time.monotonic() - begun
        assert "answer: 99.5\n" in cluster.command("wait")
        pid = cluster.info["coordinator_pid"]
        before = cpu_seconds(pid)
        time.sleep(5)
        load = (cpu_seconds(pid) - before) / 5
        share = max(memory_megabytes(agent["pid"], "Pss") for agent in cluster.agents)
    yield Row("200 real daemons, start to converged", seconds, "s")
    yield Row("one of them, share of memory", share, "MB")
    yield Row("their coordinator, CPU once settled", 100 * load, "%")
    path = write_cluster(folder, range(4), dimension=1_000_000, loss=0.3)
    yield Row("pushsum run, 4 agents, d = 1,000,000, 30% loss", timed_run(path, "[1.5, 1.5"), "s")
