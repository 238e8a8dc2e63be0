"""The core and the simulator, in one process."""

import json
from functools import partial
from pathlib import Path
from typing import Iterator

from bench.measure import BIN, Row, medians, run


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


def simulator(folder: Path, repeats: int) -> Iterator[Row]:
    one, every = medians(repeats, partial(micro, "Simulator/1", "items_per_second"),
                         partial(micro, "Simulator/0", "items_per_second"))
    yield Row("simulator, 4,096 agents, every core", every, "M/s", "one thread", one)


def scale(folder: Path, repeats: int) -> Iterator[Row]:
    path = folder / "large.yaml"
    path.write_text(json.dumps({
        "agents": 100_000, "inputs": "index", "faults": {"loss": 0.3},
        "topology": {"kind": "exponential", "membership": "fixed"}}))
    done = run(BIN / "pushsum", "sim", path)
    assert "answer: 49999.5\n" in done.output
    yield Row("100,000 simulated agents to 1e-9, memory", done.peak_megabytes, "MB", at_most=1000)
    yield Row("100,000 simulated agents to 1e-9, time", done.seconds, "s")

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
