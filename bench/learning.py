"""Fits over 8 daemons against LIBLINEAR on the pooled file."""

import json
import sys
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Callable, Iterator

import numpy as np
from numpy.typing import NDArray

from bench.measure import BIN, Row, medians, run

SHARDS = 8
Array = NDArray[Any]


@dataclass
class Data:
    """Equally many values in each row, and labels of -1 and +1."""

    columns: Array
    values: Array
    labels: Array

    @property
    def features(self) -> int:
        return int(self.columns.max()) + 1

    def write(self, folder: Path, copies: int = 1) -> None:
        """The pooled file, and the same rows sorted by label in shards."""
        lines = sorted(f"{label:+d} " + " ".join(f"{c + 1}:{v:.6f}" for c, v in zip(cs, vs)) + "\n"
                       for label, cs, vs in zip(self.labels, self.columns, self.values))
        (folder / "pooled.svm").write_text("".join(lines))
        for k in range(SHARDS):
            shard = lines[k * len(lines) // SHARDS:(k + 1) * len(lines) // SHARDS]
            (folder / f"shard{k}.svm").write_text("".join(shard) * copies)


def random_data(rows: int, chances: Array, per_row: int) -> Data:
    """A row's columns are drawn in proportion to `chances`."""
    random = np.random.default_rng(1)
    truth = random.normal(size=len(chances))
    columns = np.sort([np.argpartition(random.exponential(1 / chances), per_row)[:per_row]
                       for _ in range(rows)])
    values = random.normal(size=(rows, per_row)).round(6)
    positive = (truth[columns] * values).sum(axis=1) + random.logistic(size=rows) > 0
    return Data(columns, values, np.where(positive, 1, -1))


def tall_data() -> Data:
    return random_data(100_000, np.ones(100), 10)


def write_cluster(folder: Path, loss: str, l2: float) -> Path:
    path = folder / "fit.yaml"
    path.write_text(json.dumps({
        "agents": [{"id": str(k), "data": f"shard{k}.svm"} for k in range(SHARDS)],
        "topology": {"kind": "exponential"},
        "task": {"kind": "minimize", "cost": {"loss": loss, "l2": l2}, "tolerance": 1e-6}}))
    return path


def race(folder: Path, repeats: int, data: Data, loss: str, l2: float,
         error: Callable[[Array, Array], float]) -> list[float]:
    """The seconds that we and LIBLINEAR take to come within 1e-6 of its most exact answer."""
    data.write(folder)
    path = write_cluster(folder, loss, l2)

    def weights(model: str) -> Array:
        return np.array((folder / model).read_text().split()[-data.features:], dtype=float)

    def liblinear(epsilon: float) -> float:
        return run("liblinear-train", "-q", "-s", 3 if loss == "hinge" else 0,
                   "-c", 1 / (l2 * len(data.labels)), "-e", epsilon,
                   folder / "pooled.svm", folder / "theirs").seconds

    def ours() -> float:
        return run(BIN / "pushsum", "run", path, "-o", folder / "ours").seconds

    liblinear(1e-12)
    truth = weights("theirs")
    # The loosest stopping rule with which LIBLINEAR is as accurate.
    epsilon = next(e for e in (10.0**-k for k in range(1, 13))
                   if liblinear(e) and error(weights("theirs"), truth) <= 1e-6)
    seconds = medians(repeats, ours, lambda: liblinear(epsilon))
    assert error(weights("ours"), truth) <= 1e-6
    return seconds


def distance(x: Array, truth: Array) -> float:
    return float(np.abs(x - truth).max())


def logistic(folder: Path, repeats: int) -> Iterator[Row]:
    ours, theirs = race(folder, repeats, tall_data(), "logistic", 0.01, distance)
    yield Row("logistic regression, 100,000 x 100, 8 daemons", ours, "s", "liblinear-train",
              theirs, at_most=1.5)


def wide(folder: Path, repeats: int) -> Iterator[Row]:
    words = random_data(6_000, 1 / np.arange(1, 9_001), 14)
    ours, theirs = race(folder, repeats, words, "logistic", 0.001, distance)
    yield Row("logistic regression, 6,000 x 9,000, 8 daemons", ours, "s", "liblinear-train", theirs)


def svm(folder: Path, repeats: int) -> Iterator[Row]:
    data, l2 = tall_data(), 0.01

    def objective(x: Array) -> float:
        margins = data.labels * (x[data.columns] * data.values).sum(axis=1)
        return float(np.maximum(0, 1 - margins).mean() + l2 / 2 * x @ x)

    ours, theirs = race(folder, repeats, data, "hinge", l2,
                        lambda x, truth: objective(x) / objective(truth) - 1)
    yield Row("SVM, 100,000 x 100, 8 daemons", ours, "s", "liblinear-train", theirs)


def simulate(path: Path) -> tuple[float, float]:
    """Seconds and megabytes. A child's peak memory counts its parent's, so a small one waits."""
    waiter = ("import os, sys, time; start = time.monotonic(); "
              "_, status, usage = os.wait4(os.posix_spawn(sys.argv[1], sys.argv[1:], {}), 0); "
              "print(time.monotonic() - start, usage.ru_maxrss); sys.exit(status != 0)")
    seconds, kibibytes = run(sys.executable, "-Sc", waiter, BIN / "pushsum", "sim", path,
                             "--threads", 1).output.split()[-2:]
    return float(seconds), int(kibibytes) * 1024 / 1e6


def growth(folder: Path, repeats: int) -> Iterator[Row]:
    data = random_data(50_000, np.ones(100), 10)
    small, large = folder / "small", folder / "large"
    for place, copies in ((small, 1), (large, 10)):
        place.mkdir()
        data.write(place, copies)
    for name, loss in (("logistic regression", "logistic"), ("SVM", "hinge")):
        turns = [[simulate(write_cluster(place, loss, 0.01)) for place in (large, small)]
                 for _ in range(repeats)]
        many, few = np.median(turns, axis=0)
        for k, (what, unit) in enumerate((("time", "s"), ("memory", "MB"))):
            yield Row(f"{name}, 500,000 rows, {what}", float(many[k]), unit, "50,000 rows",
                      float(few[k]), at_most=11)
