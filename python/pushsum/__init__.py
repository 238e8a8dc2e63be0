"""Exact averages and convex optimization over lossy directed networks.

    with pushsum.Cluster("greenhouse.yaml") as cluster:
        cluster["north"].set(30)
        print(cluster["north"].answer(fresh=True).values)

The names in `__all__` are the interface. Modules that start with an underscore may change.
"""

import pkgutil

from ._agent import Agent
from ._cluster import Cluster, Coordinator
from ._cost import CostService
from ._errors import (DeadlineError, Error, InputError, NotInstalledError, StalledError,
                      UnknownAgentError, UnreachableError)
from ._faults import Faults, Link
from ._model import Model
from ._results import AgentStatus, Answer, Field, Result, Step
from ._simulate import History, Simulation, simulate

__version__ = "0.2.0"

__all__ = [
    "Agent", "AgentStatus", "Answer", "Cluster", "Coordinator", "CostService", "DeadlineError",
    "Error", "Faults", "Field", "History", "InputError", "Link", "Model", "NotInstalledError",
    "Result", "Simulation", "StalledError", "Step", "UnknownAgentError", "UnreachableError",
    "simulate",
]

# Tracebacks then show the names to catch.
for _error in (Error, *Error.__subclasses__(), UnknownAgentError):
    _error.__module__ = __name__

# Code that users generate from the protos is called pushsum.v1, and must stay importable.
__path__ = pkgutil.extend_path(__path__, __name__)
