"""`pushsum sim`, with its trace as arrays."""

import dataclasses
import json
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from . import _programs
from ._config import ClusterFile, Config, Scratch
from ._errors import Error
from ._results import Result, read

# About three million numbers, which take a second or two to write and read.
_LONGEST_UNASKED_TRACE_BYTES = 64 << 20


@dataclasses.dataclass(frozen=True, kw_only=True, eq=False)
class History:
    """Every agent at the end of every round. The arrays' axes are round, agent and coordinate."""

    rounds: NDArray[np.int64]
    agents: tuple[str, ...]
    estimates: NDArray[np.float64]
    """NaN while an agent has no estimate."""
    z: NDArray[np.float64] | None = None
    w: NDArray[np.float64] | None = None
    """Under gossip, the paper's z and w."""
    sequence: NDArray[np.int64] | None = None
    """On the tree, the sequence of each agent's answer, or 0 while it has none."""


@dataclasses.dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class Simulation(Result):
    """The result of `simulate`."""

    _history: History | None = dataclasses.field(repr=False)

    @property
    def history(self) -> History:
        if self._history is None:
            raise Error("the history was not kept, because it was turned off or is very long; "
                        "pass history=True to keep it at any length")
        return self._history


class _TooLong(Exception):
    pass


def simulate(config: Config, *, rounds: int | None = None, max_rounds: int | None = None,
             seed: int | None = None, threads: int | None = None,
             history: bool | None = None) -> Simulation:
    """Runs a cluster file, or a dict with the same keys, in the paper's lock step.

    It runs for exactly `rounds`, or else until it converges, stalls or reaches `max_rounds`. The
    result's `state` says which. `seed` replaces that of the faults. The history is kept unless it
    is very long; `history` set to True or False settles that.
    """
    numbers = {"rounds": rounds, "max-rounds": max_rounds, "seed": seed, "threads": threads}
    flags = [f"--{name}={value}" for name, value in numbers.items() if value is not None]
    with Scratch() as folder:
        file = ClusterFile(config, folder)
        trace = folder / "trace"
        trace.touch()

        def check_length() -> None:
            if history is None and trace.stat().st_size > _LONGEST_UNASKED_TRACE_BYTES:
                raise _TooLong

        command = ["sim", str(file.path), "--json", *flags]
        traced = history is None or bool(history)
        try:
            done = _programs.run(*command, *([f"--trace={trace}"] if traced else []),
                                 scratch=folder, check=check_length)
        except _TooLong:
            traced = False
            done = _programs.run(*command, scratch=folder)
        if done.returncode not in (0, 1) or not done.stdout:
            raise _programs.failure(done.returncode, file.reword(done.stderr))
        plain = json.loads(done.stdout)
        ids = tuple(agent["id"] for agent in plain["agents"])
        return read(Simulation, plain, _history=_read_trace(trace, ids) if traced else None)


def _read_trace(path: Path, ids: tuple[str, ...]) -> History:
    with open(path, "rb") as file:
        names = file.readline().decode().strip().split(",")[2:]
        # Counting cells from the right skips the id, which may hold commas.
        cells = (cell or b"nan" for line in file
                 for cell in line[:-1].rsplit(b",", len(names))[1:])
        table = np.fromiter(map(float, cells), float).reshape(-1, len(ids), len(names))
    first = len(names) - sum(name.startswith("estimate") for name in names)
    history = History(rounds=np.arange(1, len(table) + 1), agents=ids, estimates=table[..., first:])
    if names[0] == "sequence":
        return dataclasses.replace(history, sequence=table[..., 0].astype(np.int64))
    return dataclasses.replace(history, w=table[..., 0], z=table[..., 1:first])
