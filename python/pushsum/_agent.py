"""One agent, over gRPC."""

from __future__ import annotations

import os
import secrets
import time
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any, TypeVar

from numpy.typing import ArrayLike

from . import _arrays
from ._channel import Channel
from ._errors import DeadlineError, InputError, StalledError, UnreachableError
from ._messages import message
from ._results import AgentStatus, Answer, Step, read_message

_Array = TypeVar("_Array")

# A stall may pass, as when a member has only just started.
_SECONDS_TO_OUTLAST_A_STALL = 2
# The agent itself ends a step that times out, since only it can name who is late.
_SECONDS_FOR_THE_AGENT_TO_GIVE_UP = 20


class Agent:
    """A running agent, at HOST:PORT. It needs no coordinator, and none of the programs.

    `tls` is a folder with ca.crt, operator.crt and operator.key. If `id` is given, any other agent
    at that address is refused. Threads may share an Agent, and it can be sent to other processes.
    """

    def __init__(self, address: str, *, tls: str | os.PathLike[str] | None = None,
                 id: str | None = None) -> None:
        self._channel = Channel(address, None if tls is None else Path(tls).absolute(),
                                None if id is None else str(id))
        # Names a step until its mean has come, so that trying it again does not count twice.
        self._step_id = 0

    def __repr__(self) -> str:
        name = "" if self._channel.agent is None else f" {self._channel.agent!r}"
        return f"<pushsum.Agent{name} at {self.address}>"

    def __getstate__(self) -> dict[str, Any]:
        return {"address": self.address, "tls": self._channel.tls, "id": self._channel.agent}

    def __setstate__(self, state: dict[str, Any]) -> None:
        Agent.__init__(self, **state)

    def __enter__(self) -> Agent:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        """Hangs up, which ends other threads' waits. The daemon goes on, and a call redials."""
        self._channel.close()

    def _close_for_good(self, reason: str) -> None:
        self._channel.close(reason)

    @property
    def address(self) -> str:
        return self._channel.address

    @property
    def id(self) -> str:
        return self._channel.agent or self.status().id

    def status(self, *, timeout: float | None = 60) -> AgentStatus:
        """The agent's own view, at once."""
        reply = self._channel.call("GetStatus", b"", _seconds(timeout))
        return read_message(AgentStatus, message("AgentStatus").FromString(reply),
                            address=self.address)

    def set(self, input: ArrayLike | Mapping[str, float | None], *, age: float = 0,
            timeout: float | None = 60) -> None:
        """Changes the input: a number, a vector, or in a dispatch the demand.

        In a summary it is a dict of readings, which were made `age` seconds ago. None withdraws a
        reading. If one is out of range, InputError is raised and the others are taken.
        """
        request = message("Input")(age_seconds=age)
        if isinstance(input, Mapping):
            for name, reading in input.items():
                if reading is None:
                    request.withdraw.append(str(name))
                elif (number := _arrays.numbers_of(reading)).size == 1:
                    request.readings[str(name)] = float(number.item())
                else:
                    raise InputError(f"the reading {name!r} has {number.size} numbers; give one")
        elif (numbers := _arrays.numbers_of(input)).ndim <= 1:
            request.values.extend(numbers.astype(float).ravel().tolist())
        else:
            raise InputError(f"an input is a number or a vector, but this has the shape "
                             f"{numbers.shape}; flatten it")
        reply = self._channel.call("SetInput", request.SerializeToString(), _seconds(timeout))
        if refused := message("InputsTaken").FromString(reply).refused:
            others = len(refused) < len(request.readings) + len(request.values)
            raise InputError("; ".join(refusal.reason for refusal in refused) +
                             ("; the others were taken" if others else ""))

    def answer(self, *, fresh: bool = False, timeout: float | None = 60) -> Answer:
        """The latest proved answer. It waits only if there is none yet.

        With `fresh`, it waits for one whose inputs were all read after this call began.
        """
        request = message("AnswerRequest")(fresh=fresh).SerializeToString()
        limit = _seconds(timeout)
        start = time.monotonic()
        while True:
            left = None if limit is None else start + limit - time.monotonic()
            try:
                reply = self._channel.call("GetAnswer", request, left)
                return read_message(Answer, message("Answer").FromString(reply))
            except StalledError:
                waited = time.monotonic() - start + 0.1
                if waited > _SECONDS_TO_OUTLAST_A_STALL or (limit is not None and waited > limit):
                    raise
                time.sleep(0.05)
            except DeadlineError:
                break
        try:
            status = self.status(timeout=1)
        except (DeadlineError, UnreachableError):
            cause = "the agent does not reply"
        else:
            proved = status.state in ("converged", "partial")
            if proved and status.answer and not fresh:
                return status.answer
            cause = "some member has not taken part yet" if proved else status.reason
        raise DeadlineError(f"no {'fresh ' * fresh}answer within {limit:g}s: {cause}")

    def answers(self, *, fresh: bool = False) -> Iterator[Answer]:
        """Yields what `answer` returns and then each later answer. A slow reader skips some.

        It waits through any trouble, and raises UnreachableError when the agent stops.
        """
        request = message("AnswerRequest")(fresh=fresh).SerializeToString()
        for reply in self._channel.stream("WatchAnswers", request):
            yield read_message(Answer, message("Answer").FromString(reply))

    def average(self, array: _Array, *, weight: float = 1, timeout: float | None = None) -> _Array:
        """In an allreduce, gives this member's array for the next step and returns the mean.

        It blocks until every member has given its array. The mean has the same shape and type,
        except that integers give float64. After a DeadlineError the array stays given; call again
        with the same one to go on waiting.
        """
        return self.average_step(array, weight=weight, timeout=timeout).mean

    def average_step(self, array: _Array, *, weight: float = 1,
                     timeout: float | None = None) -> Step[_Array]:
        """The same as `average`, but also says which step this was and who was counted."""
        sent, restore = _arrays.outgoing(array)
        limit = _seconds(timeout)
        self._step_id = self._step_id or secrets.randbits(64)
        reply = self._channel.call(
            "Average", _arrays.encode(sent, float(weight), limit, self._step_id),
            None if limit is None else limit + _SECONDS_FOR_THE_AGENT_TO_GIVE_UP)
        mean, rest = _arrays.decode(reply, sent)
        step = Step(mean=restore(mean), step=rest.step, members=tuple(rest.members),
                    weight=rest.weight)
        self._step_id = 0
        return step


def _seconds(timeout: float | None) -> float | None:
    if timeout is not None and not timeout >= 0:
        raise InputError(f"`timeout` is a number of seconds from 0 up, or None; not {timeout}")
    # gRPC takes a time that overflows its clock for one that has passed.
    return None if timeout is None or timeout > 1e8 else float(timeout)
