"""Rows of results, and how their figures are taken."""

import os
import statistics
import subprocess
import time
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Callable, Optional

ROOT = Path(__file__).resolve().parent.parent
BIN = Path(os.environ.get("PUSHSUM_BIN", ROOT / "build" / "bin")).resolve()


@cache
def released_bin() -> Path:
    """The folder of the released programs, which are built on first use."""
    if given := os.environ.get("PUSHSUM_RELEASED_BIN"):
        return Path(given).resolve()
    subprocess.run([ROOT / "scripts" / "build-released", "--optimized"], check=True)
    return ROOT / "build" / "released" / "optimized" / "bin"


@dataclass
class Row:
    """A figure. Its target is on the ratio to the baseline or, with none, on the figure."""

    work: str
    value: float
    unit: str
    baseline: str = ""
    baseline_value: Optional[float] = None
    at_most: Optional[float] = None
    unfinished: bool = False  # The work was stopped, so the true figure is higher.
    baseline_unfinished: bool = False

    @property
    def ratio(self) -> Optional[float]:
        return None if self.baseline_value is None else self.value / self.baseline_value

    @property
    def met(self) -> Optional[bool]:
        judged = self.value if self.ratio is None else self.ratio
        return None if self.at_most is None else judged <= self.at_most and not self.unfinished


def medians(repeats: int, *measures: Callable[[], float]) -> list[float]:
    """Takes the measures in turn, again and again, so that drift hits all alike."""
    turns = [[measure() for measure in measures] for _ in range(repeats)]
    return [statistics.median(column) for column in zip(*turns)]


@dataclass
class Finished:
    output: str
    seconds: float
    peak_megabytes: float


def run(*command: object) -> Finished:
    start = time.monotonic()
    with subprocess.Popen([str(part) for part in command], stdout=subprocess.PIPE,
                          stderr=subprocess.DEVNULL, text=True) as process:
        assert process.stdout
        output = process.stdout.read()
        _, status, usage = os.wait4(process.pid, 0)
    if status != 0:
        raise RuntimeError(f"failed: {' '.join(map(str, command))}\n{output[-1000:]}")
    return Finished(output, time.monotonic() - start, usage.ru_maxrss * 1024 / 1e6)


def cpu_seconds(pid: int) -> float:
    """The CPU time of a process, threads that have ended included."""
    return time.clock_gettime((~pid << 3) | 2)  # As clock_getcpuclockid makes the id.


def memory_megabytes(pid: int, field: str = "Rss") -> float:
    words = Path(f"/proc/{pid}/smaps_rollup").read_text().split()
    return int(words[words.index(field + ":") + 1]) * 1024 / 1e6
