"""The exceptions. Each carries the message of the program that found the trouble."""

from __future__ import annotations

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from ._results import Result


class Error(Exception):
    """The base of all of pushsum's exceptions."""

    result: Result | None = None
    """Where the cluster stood, if it was `wait` that failed."""


class InputError(Error, ValueError):
    """A cluster file, a data file, an input or an argument was refused."""


class UnknownAgentError(InputError, KeyError):
    """The cluster has no agent with this id."""

    def __str__(self) -> str:
        return str(self.args[0])  # KeyError would put it in quotes.


class UnreachableError(Error, ConnectionError):
    """A daemon does not answer, or has stopped."""


class DeadlineError(Error, TimeoutError):
    """The `timeout` passed."""


class StalledError(Error):
    """No answer will come unless something changes."""


class NotInstalledError(Error, FileNotFoundError):
    """The pushsum programs are not on PATH."""
