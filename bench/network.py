"""Both transports between network namespaces, where the kernel loses packets and counts bytes."""

import itertools
import math
import statistics
import subprocess
import sys
import time
from contextlib import contextmanager
from functools import wraps
from pathlib import Path
from typing import Callable, Iterator, Optional

from bench.hosts import Hosts, obstacle
from bench.measure import BIN, Row

Benchmark = Callable[[Path, int], Iterator[Row]]
MIXINGS = ("gossip", "tree")
AGENTS = 8
# For about this long after the members change, every heartbeat has all their records.
SETTLING_SECONDS = 6


class Fleet:
    """Eight agents on the exponential graph, which have their first answer."""

    def __init__(self, hosts: Hosts, dimension: int) -> None:
        self.hosts, self.dimension = hosts, dimension
        self.addresses = [hosts.address(k) for k in range(AGENTS)]
        self.values = itertools.count(2)
        for address in self.addresses:
            hosts.pushsum("wait", "--address", address, "--timeout", "2m")

    def change(self, limit_seconds: float) -> float:
        """The seconds from a change of input to a proved answer at every agent, or infinity.

        The timer waits for rest before and after, which TCP under heavy loss may never allow."""
        try:
            return float(self.hosts.hub.run(
                BIN / "bench-latency", "change", limit_seconds, self.dimension, next(self.values),
                *self.addresses, timeout=limit_seconds + 10))
        except subprocess.TimeoutExpired:
            return math.inf

    def median_change(self, repeats: int, limit_seconds: float) -> float:
        """Changes follow each other until they have used up the limit between them."""
        times: list[float] = []
        while len(times) < repeats and sum(times) < limit_seconds:
            times.append(self.change(limit_seconds))
        return statistics.median(times)

    def bytes_sent(self) -> list[int]:
        return [self.hosts.bytes_sent(k) for k in range(AGENTS)]

    def rate_at_rest(self) -> float:
        """The busiest agent's bytes a second, over the longest gap between introductions."""
        time.sleep(SETTLING_SECONDS)
        before = [(self.hosts.bytes_sent(k), time.monotonic()) for k in range(AGENTS)]
        time.sleep(8)
        return max((self.hosts.bytes_sent(k) - sent) / (time.monotonic() - then)
                   for k, (sent, then) in enumerate(before))

    def bytes_of_change(self) -> float:
        """What all agents send until they are at rest again, beyond their heartbeats."""
        def sent_during(work: Callable[[], object]) -> tuple[int, float]:
            before, began = sum(self.bytes_sent()), time.monotonic()
            work()
            time.sleep(1.5)
            return sum(self.bytes_sent()) - before, time.monotonic() - began
        sent, seconds = sent_during(lambda: self.change(60))
        at_rest, rest_seconds = sent_during(lambda: None)
        return sent - at_rest * seconds / rest_seconds


@contextmanager
def fleet(folder: Path, transport: str, mixing: str, dimension: int = 1, tls: bool = False,
          bandwidth: Optional[str] = None) -> Iterator[Fleet]:
    topology = {"kind": "exponential", "transport": transport}
    with Hosts(folder, AGENTS) as hosts:
        if bandwidth:
            topology["bandwidth"] = bandwidth
            hosts.limit(bandwidth)
        hosts.start([[1] * dimension] * AGENTS, tls, topology=topology, task={"mixing": mixing})
        yield Fleet(hosts, dimension)


def on_hosts(benchmark: Benchmark) -> Benchmark:
    @wraps(benchmark)
    def run(folder: Path, repeats: int) -> Iterator[Row]:
        if obstacle():
            print(f"skipped: {obstacle()}", file=sys.stderr)
        else:
            yield from benchmark(folder, repeats)
    return run


def real_loss(loss: float, dimension: int, at_most: Optional[float]) -> Benchmark:
    limit = 15

    @on_hosts
    def rows(folder: Path, repeats: int) -> Iterator[Row]:
        for mixing, transport in itertools.product(MIXINGS, ("udp", "grpc")):
            with fleet(folder, transport, mixing, dimension) as agents:
                agents.hosts.lose(loss)
                time.sleep(1)
                seconds = agents.median_change(2 * repeats + 1, limit)
            yield Row(f"change to answer, {loss:.0%} IP loss, d = {dimension:,}, {mixing}, "
                      f"{transport}", min(seconds, limit), "s", unfinished=math.isinf(seconds),
                      at_most=at_most if transport == "udp" else None)
    return rows


@on_hosts
def bytes_at_rest(folder: Path, repeats: int) -> Iterator[Row]:
    for transport, dimension, tls in [("udp", 1, False), ("udp", 1000, False), ("udp", 1, True),
                                      ("grpc", 1, False)]:
        with fleet(folder, transport, "gossip", dimension, tls) as agents:
            rate = agents.rate_at_rest()
        yield Row(f"sent at rest by one agent, d = {dimension:,}, {transport}"
                  + (", TLS" if tls else ""), rate / 1e3, "kB/s",
                  at_most=3 if transport == "udp" else None)


@on_hosts
def bytes_of_change(folder: Path, repeats: int) -> Iterator[Row]:
    for mixing, transport in itertools.product(MIXINGS, ("udp", "grpc")):
        with fleet(folder, transport, mixing) as agents:
            time.sleep(SETTLING_SECONDS)
            sent = statistics.median(agents.bytes_of_change() for _ in range(min(repeats, 2)))
        yield Row(f"sent by all for one change, {mixing}, {transport}", sent / 1e3, "kB",
                  at_most=50 if (mixing, transport) == ("tree", "udp") else None)


@on_hosts
def slow_links(folder: Path, repeats: int) -> Iterator[Row]:
    for mixing, transport in itertools.product(MIXINGS, ("udp", "grpc")):
        with fleet(folder, transport, mixing, bandwidth="250kbit") as agents:
            seconds = agents.median_change(repeats, 15)
        yield Row(f"change to answer, 250 kbit/s, {mixing}, {transport}", min(seconds, 15), "s",
                  unfinished=math.isinf(seconds))


BENCHMARKS = {
    "ip-loss-0": real_loss(0, 1, None), "ip-loss-10": real_loss(0.1, 1, None),
    "ip-loss-30": real_loss(0.3, 1, 1), "ip-loss-60": real_loss(0.6, 1, 3),
    "ip-loss-long": real_loss(0.3, 1000, 3), "bytes-rest": bytes_at_rest,
    "bytes-change": bytes_of_change, "slow-links": slow_links}
