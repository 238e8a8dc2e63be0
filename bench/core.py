"""The core and the simulator, in one process."""

import json
from functools import partial
from pathlib import Path
from typing import Iterator

from bench.measure import BIN, Row, medians, released_bin, run


def micro(name: str, field: str) -> float:
    output = run(BIN / "bench-core", f"--benchmark_filter=^{name}/", "--benchmark_format=json")
    (result,) = json.loads(output.output)["benchmarks"]
    if result.get("error_occurred"):
        raise RuntimeError(result["error_message"])
    return float(result[field]) / 1e6


def round_(folder: Path, repeats: int) -> Iterator[Row]:
    ours, copy = medians(repeats, partial(micro, "AgentRound", "real_time"),
                         partial(micro, "CopyOfARound", "real_time"))
    yield Row("one round, d = 1,000,000, 3 links", ours, "ms", "memcpy", copy, at_most=2)
    kernel, plain = medians(repeats, partial(micro, "Arithmetic/1", "cpu_time"),
                            partial(micro, "Arithmetic/0", "cpu_time"))
    yield Row("a round's arithmetic, d = 1, 12 links", 1e6 * kernel, "ns",
              "plain functions", 1e6 * plain)


def write_large(folder: Path, agents: int, **more: object) -> Path:
    path = folder / "large.yaml"
    path.write_text(json.dumps({
        "agents": agents, "inputs": "index", "faults": {"loss": 0.3},
        "topology": {"kind": "exponential", "membership": "fixed"}, **more}))
    return path


def simulation_seconds(programs: Path, path: Path, rounds: int) -> float:
    return run(programs / "pushsum", "sim", path, "--rounds", rounds, "--threads", 1).seconds


def simulator(folder: Path, repeats: int) -> Iterator[Row]:
    for agents, rounds in [(8, 500_000), (4096, 1000)]:
        path = write_large(folder, agents)
        ours, released = medians(repeats, *(partial(simulation_seconds, programs, path, rounds)
                                            for programs in (BIN, released_bin())))
        yield Row(f"simulator, {agents:,} agents, {rounds:,} rounds", ours, "s", "version 0.1",
                  released, at_most=1.5)
    one, every = medians(repeats, partial(micro, "Simulator/1", "items_per_second"),
                         partial(micro, "Simulator/0", "items_per_second"))
    yield Row("simulator, 4,096 agents, every core", every, "M/s", "one thread", one)


def scale(folder: Path, repeats: int) -> Iterator[Row]:
    for mixing in ("gossip", "tree"):
        done = run(BIN / "pushsum", "sim", write_large(folder, 100_000, task={"mixing": mixing}))
        assert "answer: 49999.5\n" in done.output
        work = f"100,000 simulated agents, {mixing}"
        yield Row(f"{work}, memory", done.peak_megabytes, "MB", at_most=1000)
        yield Row(f"{work}, time", done.seconds, "s")


def growth(folder: Path, repeats: int) -> Iterator[Row]:
    # 250,000 agents have 4,500,000 links, and 30,000 have 450,000. None of these fits a cache.
    for name, sizes in [("links", ("250000/1", "30000/1")), ("d", ("256/20000", "256/2000"))]:
        runs = [partial(micro, f"LargeRound/{size}") for size in sizes]
        big, little = medians(repeats, *(partial(each, "real_time") for each in runs))
        yield Row(f"simulated round at ten times the {name}", big, "ms", "a tenth", little)
        big, little = (each("peak_bytes") for each in runs)
        yield Row(f"simulator memory at ten times the {name}", big, "MB", "a tenth", little)


def healing(folder: Path, repeats: int) -> Iterator[Row]:
    done = run(BIN / "pushsum", "chaos", "--agents", 1024, "--seeds", 1, "--json")
    yield Row("membership bytes in a message, 1,024 agents healing",
              json.loads(done.output)["most_record_bytes"], "B", at_most=1024)
