"""The same as bench/native/steps.cc, through the Python package, with a process for each agent.

Usage: steps.py DIMENSION STEPS ADDRESS...
"""

import multiprocessing
import sys
import time
from pathlib import Path

import numpy as np

sys.path.insert(0, str(Path(__file__).resolve().parent.parent / "python"))


def run_member(member: int, dimension: int, steps: int, addresses: list[str]) -> None:
    import pushsum

    agent = pushsum.Agent(addresses[member])
    array = np.full(dimension, float(member))
    for _ in range(steps):
        start = time.monotonic()
        assert agent.average(array)[-1] == (len(addresses) - 1) / 2
        if member == 0:
            print(time.monotonic() - start)


def main(dimension: str, steps: str, *addresses: str) -> int:
    members = [multiprocessing.Process(target=run_member,
                                       args=(k, int(dimension), int(steps), list(addresses)))
               for k in range(len(addresses))]
    for member in members:
        member.start()
    for member in members:
        member.join()
    return any(member.exitcode for member in members)


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
