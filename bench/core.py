"""The core and the simulator, in one process."""

import json
from functools import partial
from pathlib import Path
from typing import Iterator

from bench.measure import BIN, Finished, Row, medians, run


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


def simulator(folder: Path, repeats: int) -> Iterator[Row]:
    one, every, flat = medians(repeats, *(partial(micro, name, "items_per_second") for name in (
        "Simulator/1", "Simulator/0", "PapersLoop")))
    yield Row("simulator, 4,096 agents, one thread", one, "M/s", "flat loop", flat, at_least=0.3)
    yield Row("simulator, 4,096 agents, every core", every, "M/s", "one thread", one)


def simulate(folder: Path, agents: int, dimension: int, *flags: object) -> Finished:
    path = folder / f"sim-{agents}-{dimension}.yaml"
    table = path.with_suffix(".csv")
    if dimension > 1 and not table.exists():
        table.write_text("".join(f"{k}" + f",{k}" * dimension + "\n" for k in range(agents)))
    path.write_text(json.dumps({
        "agents": agents, "inputs": table.name if dimension > 1 else "index",
        "topology": {"kind": "exponential", "membership": "fixed"}, "faults": {"loss": 0.3}}))
    return run(BIN / "pushsum", "sim", path, *flags)


def ms_per_round(folder: Path, agents: int, dimension: int) -> float:
    short, long = (simulate(folder, agents, dimension, "--threads", 1, "--rounds", rounds)
                   for rounds in (1, 51))
    return 1e3 * (long.seconds - short.seconds) / 50


def scale(folder: Path, repeats: int) -> Iterator[Row]:
    done = simulate(folder, 100_000, 1)
    assert "answer: 49999.5\n" in done.output
    yield Row("100,000 simulated agents to 1e-9, memory", done.peak_megabytes, "MB", at_most=1000)
    yield Row("100,000 simulated agents to 1e-9, time", done.seconds, "s")

    # 100,000 agents have 1,700,000 links, and 12,143 have 170,002.
    for name, large, small in [("links", (100_000, 1), (12_143, 1)),
                               ("d", (256, 5000), (256, 500))]:
        big, little = medians(min(repeats, 3), partial(ms_per_round, folder, *large),
                              partial(ms_per_round, folder, *small))
        yield Row(f"simulated round at ten times the {name}", big, "ms", "a tenth", little)
        big, little = (simulate(folder, *size, "--rounds", 1).peak_megabytes
                       for size in (large, small))
        yield Row(f"simulator memory at ten times the {name}", big, "MB", "a tenth", little)


def healing(folder: Path, repeats: int) -> Iterator[Row]:
    done = run(BIN / "pushsum", "chaos", "--agents", 1024, "--seeds", 1, "--json")
    yield Row("membership bytes in a message, 1,024 agents healing",
              json.loads(done.output)["most_record_bytes"], "B", at_most=1024)
