"""Knows every input that each agent was given, and so what each answer has to be.

An input is a reading followed by one stamp for each agent. All stamps are 1, except that an agent
adds the input's version to its own. The mean of the stamps therefore tells which input of each
member went into an answer, and the mean of just those readings is the only right result.
"""

import threading
from fractions import Fraction

TOLERANCE = 1e-9


def is_close(got, exact, tolerance=TOLERANCE):
    return abs(Fraction(got) - exact) <= Fraction(tolerance) * abs(exact)


class WrongAnswer(Exception):
    pass


class Ledger:
    def __init__(self, ids):
        self.ids = list(ids)
        self.readings = {id: [] for id in ids}
        self.lock = threading.Lock()

    def issue(self, id, reading):
        """Records a reading, and returns its version and the input that carries it."""
        with self.lock:
            self.readings[id].append(reading)
            version = len(self.readings[id])
        return version, [reading, *(1 + version * (other == id) for other in self.ids)]

    def check(self, answer):
        """Returns the version of each member's input in the answer, or raises WrongAnswer."""
        members = [id for id in self.ids if id not in answer.missing]
        if len(members) != answer.members or len(answer.values) != 1 + len(self.ids):
            raise WrongAnswer(f"it counts {answer.members} members and names {members}")
        versions = {}
        for id, stamp in zip(self.ids, answer.values[1:]):
            version = round((stamp - 1) * len(members))
            issued = range(1, len(self.readings[id]) + 1) if id in members else [0]
            if version not in issued or not is_close(stamp, 1 + Fraction(version, len(members))):
                raise WrongAnswer(f"the stamp {stamp!r} fits no input of {id} among {members}")
            if version:
                versions[id] = version
        total = sum(Fraction(self.readings[id][version - 1]) for id, version in versions.items())
        if not is_close(answer.values[0], total / len(members)):
            raise WrongAnswer(f"the mean is {answer.values[0]!r}, but the inputs {versions} give "
                              f"{float(total / len(members))!r}")
        if not is_close(answer.sum[0], total, 2 * TOLERANCE):
            raise WrongAnswer(f"the sum is {answer.sum[0]!r} and not {float(total)!r}")
        return versions
