"""Whole clusters, by way of the `pushsum` command."""

from __future__ import annotations

import collections
import contextlib
import difflib
import json
import os
import select
import signal
import threading
import weakref
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path
from typing import IO, Any

from . import _programs
from ._agent import Agent
from ._config import ClusterFile, Config, Scratch, duration
from ._errors import (DeadlineError, Error, InputError, StalledError, UnknownAgentError,
                      UnreachableError)
from ._faults import Faults
from ._results import Result, read


class Coordinator(Mapping[str, Agent]):
    """A cluster that runs already, found through its coordinator. It maps ids to agents."""

    def __init__(self, address: str = "127.0.0.1:7300", *,
                 tls: str | os.PathLike[str] | None = None) -> None:
        self.address = address
        self._tls = None if tls is None else Path(tls).absolute()
        self._known: dict[str, Agent] | None = None

    def __repr__(self) -> str:
        return f"<pushsum.{type(self).__name__} at {self.address}>"

    def __reduce__(self) -> tuple[Any, ...]:
        """Another process gets a view of the cluster, and never owns its daemons."""
        return Coordinator, (self.address,), {"_tls": self._tls, "_known": self._known}

    __eq__ = object.__eq__
    __hash__ = object.__hash__

    def __getitem__(self, id: str | int) -> Agent:
        agents = self._agents()
        if str(id) in agents:
            return agents[str(id)]
        near = difflib.get_close_matches(str(id), agents, n=1)
        raise UnknownAgentError(f"there is no agent {str(id)!r}" +
                                (f"; did you mean {near[0]!r}?" if near else ""))

    def __iter__(self) -> Iterator[str]:
        return iter(self._agents())

    def __len__(self) -> int:
        return len(self._agents())

    def _agents(self) -> dict[str, Agent]:
        if self._known is None:
            self._known = self._agents_in(self._ask("status"))
        return self._known

    def _agents_in(self, listing: Mapping[str, Any]) -> dict[str, Agent]:
        return {agent["id"]: Agent(agent["address"], tls=self._tls, id=agent["id"])
                for agent in listing["agents"]}

    @property
    def faults(self) -> Faults:
        return Faults(self._ask)

    def status(self) -> Result:
        """The cluster now, in whatever state it is."""
        return read(Result, self._ask("status"))

    def wait(self, *, partial: bool = False, timeout: float | None = 60) -> Result:
        """Waits until the cluster has converged, or with `partial` until each group has."""
        limit = duration(float("inf") if timeout is None else timeout)
        return read(Result, self._ask("wait", f"--timeout={limit}", *["--partial"] * partial))

    def _ask(self, *words: str, arguments: Iterable[str] = ()) -> Any:
        flags = ["--json", f"--coordinator={self.address}"]
        if self._tls:
            flags.append(f"--tls={self._tls}")
        texts = [argument.encode() for argument in arguments]
        done = _programs.run(*words, *flags, *([b"--", *texts] if texts else []))
        if done.returncode == 0:
            return json.loads(done.stdout)
        kinds = {"pushsum: cannot reach": UnreachableError, "pushsum: not converged:": StalledError,
                 "pushsum: not converged within": DeadlineError, "pushsum: no word": DeadlineError}
        kind = next((kind for text, kind in kinds.items() if text in done.stderr), Error)
        error = _programs.failure(done.returncode, done.stderr, kind)
        if words[0] == "wait" and done.stdout:
            error.result = read(Result, json.loads(done.stdout))
        raise error


class Cluster(Coordinator):
    """Starts a cluster's daemons on this machine, as `pushsum up` does, and maps ids to agents.

    `config` is the path of a cluster file, or a dict with the same keys. The daemons stop at the
    end of a `with` block, on `close`, when this object is collected, and however Python ends.
    """

    dashboard: str | None
    """The URL of the live page."""

    def __init__(self, config: Config, *, tls: str | os.PathLike[str] | None = None,
                 state_dir: str | os.PathLike[str] | None = None,
                 coordinator: str = "127.0.0.1:0") -> None:
        super().__init__(coordinator, tls=tls)
        command = _programs.find_command()
        # Holds nothing that refers back to this object, which can then be collected at once.
        self._cleanup = contextlib.ExitStack()
        self._close = weakref.finalize(self, _close, self._cleanup, os.getpid())
        try:
            folder = self._cleanup.enter_context(Scratch())
            file = ClusterFile(config, folder)
            options = {"coordinator": coordinator, "tls": self._tls, "state-dir": state_dir}
            flags = [f"--{name}={value}" for name, value in options.items() if value is not None]
            program = _programs.Program([command, "up", file.path, "--json", *flags], folder)
            self._cleanup.callback(program.stop)
            assert program.process.stdout and program.process.stderr
            log = _Log(program.process.stderr)
            try:
                with program.process.stdout as output:
                    line = output.readline()
            except BaseException:
                program.stop(patience_seconds=1)  # It may be deep in a large data file.
                raise
            if not line:
                status = program.process.wait()
                raise _programs.failure(status, file.reword(log.whole()))
        except BaseException:
            self._close()
            raise
        log.forward()
        started = json.loads(line)
        self.address = started["coordinator"]
        self.dashboard = started["dashboard"]
        self._known = self._agents_in(started)
        self._session = program.process.pid
        self._pids = {agent["id"]: agent["pid"] for agent in started["agents"]}
        for agent in self._known.values():
            self._cleanup.callback(agent._close_for_good, "its cluster has been closed")

    def __enter__(self) -> Cluster:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        """Stops the daemons and waits until they are gone. In a forked child it does nothing."""
        self._close()

    def _ask(self, *words: str, arguments: Iterable[str] = ()) -> Any:
        if not self._close.alive:
            raise UnreachableError("the cluster has been closed")
        return super()._ask(*words, arguments=arguments)

    def kill(self, id: str | int) -> None:
        """Ends an agent's daemon with SIGKILL, as a crash would, and waits until it is gone."""
        pid = self._pids[self[id].id]
        try:
            handle = os.pidfd_open(pid)
        except ProcessLookupError:
            raise InputError(f"agent {str(id)!r} has stopped already") from None
        try:
            # The pid may have gone to another process since the agent stopped.
            if os.getsid(pid) != self._session:
                raise InputError(f"agent {str(id)!r} has stopped already")
            signal.pidfd_send_signal(handle, signal.SIGKILL)
            ended = select.poll()
            ended.register(handle)
            ended.poll()
        finally:
            os.close(handle)


def _close(cleanup: contextlib.ExitStack, owner: int) -> None:
    if os.getpid() == owner:
        cleanup.close()


class _Log:
    """Reads the daemons' standard error. It is held back until they have started."""

    def __init__(self, stream: IO[str]) -> None:
        self._held: collections.deque[str] | None = collections.deque(maxlen=100)
        self._lock = threading.Lock()
        self._reader = threading.Thread(target=self._read, args=[stream], daemon=True)
        self._reader.start()

    def _read(self, stream: IO[str]) -> None:
        with stream:
            for line in stream:
                with self._lock:
                    (self._log if self._held is None else self._held.append)(line)

    @staticmethod
    def _log(line: str) -> None:
        # A daemon's line starts with the time and the level. Others only explain a choice.
        _, level, text = (line.rstrip().split(" ", 2) + ["", ""])[:3]
        if level in ("warning", "error"):
            getattr(_programs.log, level)("%s", text)
        else:
            _programs.log.info("%s", line.rstrip())

    def whole(self) -> str:
        self._reader.join()
        return "".join(self._held or ())

    def forward(self) -> None:
        with self._lock:
            for line in self._held or ():
                self._log(line)
            self._held = None
