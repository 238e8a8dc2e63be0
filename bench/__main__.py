"""Runs the benchmarks and prints one table."""

import argparse
import dataclasses
import json
import sys
import tempfile
from pathlib import Path
from typing import Callable, Iterator

from bench import allreduce, answers, core, daemons, learning, network, sensors, transport
from bench.measure import Row

BENCHMARKS: dict[str, Callable[[Path, int], Iterator[Row]]] = {
    "answer": answers.exponential, "ring-tree": answers.ring_on_tree,
    "ring-gossip": answers.ring_by_gossip, "recovery": answers.recovery,
    "mpi": allreduce.beside_mpi, "mpi-loss": allreduce.under_loss, "python": allreduce.from_python,
    "proxy": transport.proxy, "round": core.round_, "simulator": core.simulator,
    "logistic": learning.logistic, "wide": learning.wide, "svm": learning.svm,
    "rows": learning.growth, "rest": daemons.rest, "start": daemons.start,
    "large": daemons.large, "scale": core.scale, "growth": core.growth, "healing": core.healing,
    "summary": sensors.summary, **network.BENCHMARKS}


def figure(value: float, unit: str) -> str:
    number = f"{value:,.0f}" if value >= 100 else f"{value:.3g}"
    return number + ("" if unit in ("/s", "%") else " ") + unit


def cells(row: Row) -> list[str]:
    target = ""
    if row.at_most is not None:
        limit = figure(row.at_most, row.unit) if row.ratio is None else f"{row.at_most:g}x"
        target = f"at most {limit}: {'met' if row.met else 'MISSED'}"
    value = ("over " if row.unfinished else "") + figure(row.value, row.unit)
    if row.baseline_value is None or row.ratio is None:
        return [row.work, value, "", "", target]
    over, under = ("over ", "under ") if row.baseline_unfinished else ("", "")
    return [row.work, value, f"{row.baseline}, {over}{figure(row.baseline_value, row.unit)}",
            under + figure(row.ratio, "").strip() + "x", target]


def table(rows: list[Row]) -> str:
    """Aligned for a terminal, and valid Markdown."""
    lines = [["work", "pushsum", "baseline", "ratio", "target"], *map(cells, rows)]
    widths = [max(map(len, column)) for column in zip(*lines)]
    lines.insert(1, ["-" * width for width in widths])
    return "\n".join("| " + " | ".join(map(str.ljust, line, widths)) + " |" for line in lines)


def main() -> None:
    parser = argparse.ArgumentParser(prog="./run bench", description=__doc__)
    parser.add_argument("--json", action="store_true", help="print the rows as JSON")
    parser.add_argument("--only", nargs="+", choices=BENCHMARKS, default=list(BENCHMARKS))
    parser.add_argument("--repeats", type=int, default=5, help="how many figures make a median")
    options = parser.parse_args()
    rows: list[Row] = []
    for name in options.only:
        print(f"measuring {name}", file=sys.stderr)
        with tempfile.TemporaryDirectory() as folder:
            rows.extend(BENCHMARKS[name](Path(folder), max(options.repeats, 1)))
    if options.json:
        print(json.dumps([{**dataclasses.asdict(row), "ratio": row.ratio, "met": row.met}
                          for row in rows]))
    else:
        print(table(rows))


main()
