"""What the proxy costs."""

import itertools
import subprocess
import threading
import time
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import Iterator

from bench.clusters import Running, up, write_cluster
from bench.measure import BIN, Row, cpu_seconds, medians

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
