"""What agents and clusters report, read from the commands' JSON or from the protos."""

from __future__ import annotations

import dataclasses
from collections.abc import Callable, Mapping
from typing import Any, Generic, Literal, TypeVar

import numpy as np
from numpy.typing import NDArray

from ._messages import as_dict
from ._model import Model

State = Literal["converging", "converged", "partial", "stalled"]
Vector = NDArray[np.float64]
T = TypeVar("T")

# By their numbers in status.proto. An agent of version 0.1 reports none.
_STATES = ("converging", "converging", "converged", "partial", "stalled")


class Record:
    """Prints without the attributes that do not apply to the task."""

    def __repr__(self) -> str:
        shown = (f"{field.name}={value!r}" for field in dataclasses.fields(self)
                 if field.repr and (value := getattr(self, field.name)) is not None
                 and not (isinstance(value, (tuple, dict, str)) and not value))
        return f"{type(self).__name__}({', '.join(shown)})"


@dataclasses.dataclass(frozen=True, kw_only=True, repr=False)
class Field(Record):
    """The statistics of one field of a summary. While `count` is 0, the rest are None."""

    count: int
    sum: float | None
    mean: float | None
    min: float | None
    max: float | None
    stddev: float | None
    quantiles: dict[float, float] | None
    min_agent: str | None
    max_agent: str | None


@dataclasses.dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class Answer(Record):
    """A result that the agents have proved. Check `state` and `missing` before acting on it."""

    state: State
    values: Vector
    members: int
    missing: tuple[str, ...]
    sequence: int
    age_seconds: float
    sum: Vector | None = None
    fields: dict[str, Field] = dataclasses.field(default_factory=dict)
    model: Model | None = None
    allocation: float | None = None
    allocations: Vector | None = None
    supply: float | None = None
    demand: float | None = None


@dataclasses.dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class AgentStatus(Record):
    """One agent's own view. If it is not `up`, little else is set."""

    id: str
    up: bool
    state: State | None = None
    reason: str = ""
    estimate: Vector
    members: int
    rounds: int = 0
    answer: Answer | None = None
    allocation: float | None = None
    allocations: Vector | None = None
    steps: int | None = None
    late: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()
    address: str = ""


@dataclasses.dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class Result(Record):
    """A whole cluster. `estimate` is proved only if `state` is converged or partial."""

    state: State
    reason: str
    estimate: Vector
    members: int
    missing: tuple[str, ...]
    rounds: int
    sum: Vector | None = None
    fields: dict[str, Field] = dataclasses.field(default_factory=dict)
    model: Model | None = None
    objective: float | None = None
    optimality: float | None = None
    supply: float | None = None
    demand: float | None = None
    agents: dict[str, AgentStatus] = dataclasses.field(repr=False)
    json: dict[str, Any] = dataclasses.field(repr=False)
    """All that `pushsum status --json` prints, such as the links."""


@dataclasses.dataclass(frozen=True, kw_only=True, eq=False)
class Step(Generic[T]):
    """One step of an allreduce: the mean, whose arrays are in it, and their total weight."""

    mean: T
    step: int
    members: tuple[str, ...]
    weight: float


def _vector(numbers: Any) -> Vector:
    return np.array(numbers, dtype=float)  # JSON's null becomes NaN.


def _field(plain: Mapping[str, Any]) -> Field:
    quantiles = plain["quantiles"] and {float(q): x for q, x in plain["quantiles"].items()}
    return read(Field, {**plain, "quantiles": quantiles})


_READERS: dict[str, Callable[[Any], Any]] = {
    "values": _vector,
    "estimate": _vector,
    "sum": lambda value: _vector(value) if isinstance(value, list) else value,
    "allocations": _vector,
    "missing": tuple,
    "late": tuple,
    "warnings": tuple,
    "fields": lambda fields: {name: _field(field) for name, field in fields.items()},
    "answer": lambda answer: read(Answer, answer),
    "agents": lambda agents: {agent["id"]: read(AgentStatus, agent) for agent in agents},
}


def read(kind: type[T], plain: Mapping[str, Any], **more: Any) -> T:
    """Makes one of the classes above from its JSON object."""
    more["json"] = plain
    numbers = plain.get("values") or plain.get("estimate")
    if plain.get("schema") and numbers:
        more["model"] = Model(plain["state"], numbers, plain["schema"])
    arguments = {}
    for name in kind.__dataclass_fields__:  # type: ignore[attr-defined]
        if name in more:
            arguments[name] = more[name]
        elif name in plain:
            value = plain[name]
            arguments[name] = value if value is None else _READERS.get(name, lambda x: x)(value)
    return kind(**arguments)


def read_message(kind: type[T], message: Any, **more: Any) -> T:
    """Makes an Answer or an AgentStatus from the proto of the same name."""
    return read(kind, _like_json(as_dict(message)), **more)


def _like_json(plain: dict[str, Any]) -> dict[str, Any]:
    plain["state"] = _STATES[plain["state"]]
    for name in ("sum", "allocations"):
        plain[name] = plain[name] or None
    if plain.get("answer"):
        _like_json(plain["answer"])
    fields = plain["fields"] = {field.pop("name"): field for field in plain.get("fields", ())}
    for field in fields.values():
        field["quantiles"] = {each["level"]: each["value"] for each in field["quantiles"]}
        if field["count"] == 0:
            field.update(dict.fromkeys(field), count=0)
    return plain
