"""The gRPC connection to one agent."""

import os
import re
import threading
import time
import weakref
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import grpc

from . import _fork, _tls
from ._errors import DeadlineError, Error, InputError, StalledError, UnreachableError
from ._messages import message

_OPTIONS = [
    ("grpc.enable_http_proxy", 0),
    ("grpc.use_local_subchannel_pool", 1),
    ("grpc.max_send_message_length", -1),
    ("grpc.max_receive_message_length", -1),
    # An error may name thousands of agents.
    ("grpc.max_metadata_size", 1 << 24),
    # Retries would keep a copy of every message.
    ("grpc.enable_retries", 0),
    # A wait without a limit must still notice that the agent's host has gone.
    ("grpc.keepalive_time_ms", 60_000),
    ("grpc.http2.max_pings_without_data", 0),
]
_SECONDS_TO_BEGIN_LISTENING = 2
_SECONDS_TO_REPLY = 20
_SERVICE = "/pushsum.v1.Agent/"


class _Open:
    """A gRPC channel that is closed when it is collected, which gRPC does not do by itself."""

    def __init__(self, channel: Any) -> None:
        self.channel = channel
        self.pid = os.getpid()
        self._methods: dict[str, Any] = {}
        self._finalizer = weakref.finalize(self, _close, channel, self.pid)
        self._finalizer.atexit = False

    def method(self, name: str) -> Any:
        if name not in self._methods:
            self._methods[name] = self.channel.unary_unary(_SERVICE + name)
        return self._methods[name]

    def hang_up(self) -> None:
        self._finalizer()


def _close(channel: Any, owner: int) -> None:
    if os.getpid() == owner:
        channel.close()


class Channel:
    """Connects at the first call, and again after a failure. Any thread may call."""

    def __init__(self, address: str, tls: Path | None, agent: str | None) -> None:
        found = re.fullmatch(r"(?:[^\s:/\[\]]+|\[[^\s\]]+\]):(\d+)", address)
        if not found or not 0 < int(found[1]) < 65536:
            raise InputError(f"{address!r} is not HOST:PORT, such as 127.0.0.1:7400")
        self.address = address
        self.tls = tls
        self.agent = agent
        if tls is not None:
            _tls.read_files(tls, "operator")
        self._refusal = ""
        self._open: _Open | None = None
        self._callers: list[int] = []
        with _fork.lock:
            _fork.channels.add(self)

    def close(self, refusal: str = "") -> None:
        """Ends the calls in progress. With a `refusal`, later ones fail with that reason."""
        self._refusal = refusal or self._refusal
        opened, self._open = self._open, None
        if opened is None:
            return
        if threading.get_ident() in self._callers:
            # This is a signal handler. Closing waits for the call that it has interrupted.
            threading.Thread(target=opened.hang_up, daemon=True).start()
        else:
            opened.hang_up()

    def call(self, method: str, request: bytes, timeout: float | None) -> bytes:
        opened = None
        _fork.begin_using_grpc()
        self._callers.append(threading.get_ident())
        try:
            opened = self._connect(timeout)
            reply: bytes = opened.method(method)(request, timeout)
            return reply
        except Error:
            raise
        except (grpc.RpcError, ValueError) as error:
            raise self._explain(error, method, opened) from None
        finally:
            self._callers.remove(threading.get_ident())
            _fork.end_using_grpc()

    def stream(self, method: str, request: bytes) -> Iterator[bytes]:
        opened = replies = None
        _fork.begin_using_grpc()
        try:
            opened = self._connect(None)
            replies = opened.channel.unary_stream(_SERVICE + method)(request)
            yield from replies
        except Error:
            raise
        except (grpc.RpcError, ValueError) as error:
            raise self._explain(error, method, opened) from None
        finally:
            if replies is not None and opened is not None and opened.pid == os.getpid():
                replies.cancel()
            _fork.end_using_grpc()

    def _connect(self, timeout: float | None) -> _Open:
        if self._refusal:
            raise self._unreachable(self._refusal)
        if (opened := self._open) is not None:
            return opened
        limit = _SECONDS_TO_REPLY if timeout is None else min(timeout, _SECONDS_TO_REPLY)
        patience = time.monotonic() + min(limit, _SECONDS_TO_BEGIN_LISTENING)
        while True:
            try:
                opened = self._dial(max(limit, _SECONDS_TO_BEGIN_LISTENING))
                break
            except UnreachableError as error:
                if self._refusal or time.monotonic() >= patience:
                    raise self._unreachable(self._refusal or str(error)) from None
                time.sleep(0.1)
        with _fork.lock:  # Another thread may have been quicker.
            opened = self._open = self._open or opened
        return opened

    def _dial(self, timeout: float) -> _Open:
        """Opens a channel, and checks that the right agent is at its other end."""
        target = f"dns:///{self.address}"
        if self.tls is None:
            channel = grpc.insecure_channel(target, _OPTIONS)
        else:
            # The files may have been renewed since the last connection.
            files = _tls.read_files(self.tls, "operator")
            name = _tls.name_of_agent(self.address, self.tls, self.agent)
            channel = grpc.secure_channel(target, grpc.ssl_channel_credentials(*files),
                                          [*_OPTIONS, ("grpc.ssl_target_name_override", name)])
        opened = _Open(channel)
        try:
            self._check(opened, timeout)
        except BaseException:
            opened.hang_up()
            raise
        return opened

    def _check(self, opened: _Open, timeout: float) -> None:
        request = message("StatusRequest")(max_coordinates=1).SerializeToString()
        try:
            reply = opened.method("GetStatus")(request, timeout)
        except grpc.RpcError as error:
            if error.code() == grpc.StatusCode.UNIMPLEMENTED:
                raise InputError(f"{self.address} is not an agent; for a coordinator, use "
                                 "pushsum.Coordinator") from None
            raise UnreachableError(self._cause(error)) from None
        found = message("AgentStatus").FromString(reply).id
        if self.agent not in (None, found):
            raise InputError(f"{self.address} is agent {found!r}, not {self.agent!r}")
        self.agent = found

    def _cause(self, error: Any) -> str:
        details = str(error.details())
        if "Connection refused" in details:
            return "nothing listens there"
        if error.code() == grpc.StatusCode.DEADLINE_EXCEEDED:
            return "it does not reply"
        if self.tls is None and re.search("failed to connect.*(Socket closed|by peer)", details):
            return "it closed the connection; if it uses TLS, give `tls`"
        return details

    def _unreachable(self, cause: str) -> UnreachableError:
        name = "the agent" if self.agent is None else f"agent {self.agent}"
        return UnreachableError(f"cannot reach {name} at {self.address}: {cause}")

    def _explain(self, error: Any, method: str, opened: _Open | None) -> Error:
        # gRPC raises ValueError for a channel that another thread has closed.
        code = error.code().name if isinstance(error, grpc.RpcError) else "CANCELLED"
        if code == "CANCELLED":
            return self._unreachable(self._refusal or "the connection was closed")
        if code == "UNAVAILABLE":
            if opened is not None and self._open is opened:
                self._open = None
                opened.hang_up()
            return self._unreachable(self._refusal or self._cause(error))
        if code == "UNIMPLEMENTED":
            return Error(f"agent {self.agent} is too old for this call; upgrade it")
        if (code, error.details()) == ("DEADLINE_EXCEEDED", "Deadline Exceeded"):
            return DeadlineError(f"agent {self.agent} at {self.address} did not reply in time")
        if (code, method) == ("FAILED_PRECONDITION", "GetAnswer"):
            return StalledError(error.details())
        kinds = {"INVALID_ARGUMENT": InputError, "DEADLINE_EXCEEDED": DeadlineError}
        return kinds.get(code, Error)(error.details())
