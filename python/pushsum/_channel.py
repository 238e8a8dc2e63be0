"""The gRPC connection to one agent."""

import os
import re
import threading
import time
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
        self._reset()

    def _reset(self) -> None:
        self._pid = os.getpid()
        self._lock = threading.Lock()
        self._open: Any = None

    def close(self, refusal: str = "") -> None:
        """Ends the calls in progress. With a `refusal`, later ones fail with that reason."""
        self._refusal = refusal or self._refusal
        channel, self._open = self._open, None
        if channel is not None and self._pid == os.getpid():
            channel.close()

    def call(self, method: str, request: bytes, timeout: float | None) -> bytes:
        channel = self.connect(timeout)
        try:
            reply: bytes = channel.unary_unary(f"/pushsum.v1.Agent/{method}")(request, timeout)
            return reply
        except (grpc.RpcError, ValueError) as error:
            raise self._explain(error, channel) from None

    def stream(self, method: str, request: bytes) -> Iterator[bytes]:
        channel = self.connect(None)
        replies = None
        try:
            replies = channel.unary_stream(f"/pushsum.v1.Agent/{method}")(request)
            yield from replies
        except (grpc.RpcError, ValueError) as error:
            raise self._explain(error, channel) from None
        finally:
            if replies is not None:
                replies.cancel()

    def connect(self, timeout: float | None) -> Any:
        if self._pid != os.getpid():
            self._reset()
        if self._refusal:
            raise self._unreachable(self._refusal)
        with self._lock:
            limit = _SECONDS_TO_REPLY if timeout is None else min(timeout, _SECONDS_TO_REPLY)
            patience = time.monotonic() + min(limit, _SECONDS_TO_BEGIN_LISTENING)
            while self._open is None:
                try:
                    self._open = self._dial(max(limit, _SECONDS_TO_BEGIN_LISTENING))
                except UnreachableError as error:
                    if time.monotonic() >= patience:
                        raise self._unreachable(str(error)) from None
                    time.sleep(0.1)
            return self._open

    def _dial(self, timeout: float) -> Any:
        """Opens a channel, and checks that the right agent is at its other end."""
        _fork.begin_using_grpc()
        target = f"dns:///{self.address}"
        if self.tls is None:
            channel = grpc.insecure_channel(target, _OPTIONS)
        else:
            # The files may have been renewed since the last connection.
            files = _tls.read_files(self.tls, "operator")
            name = _tls.name_of_agent(self.address, self.tls, self.agent)
            channel = grpc.secure_channel(target, grpc.ssl_channel_credentials(*files),
                                          [*_OPTIONS, ("grpc.ssl_target_name_override", name)])
        try:
            request = message("StatusRequest")(max_coordinates=1).SerializeToString()
            reply = channel.unary_unary("/pushsum.v1.Agent/GetStatus")(request, timeout)
        except grpc.RpcError as error:
            channel.close()
            if error.code() == grpc.StatusCode.UNIMPLEMENTED:
                raise InputError(f"{self.address} is no agent; for a coordinator, use "
                                 "pushsum.Coordinator") from None
            raise UnreachableError(self._cause(error)) from None
        found = message("AgentStatus").FromString(reply).id
        if self.agent not in (None, found):
            channel.close()
            raise InputError(f"{self.address} is agent {found!r}, not {self.agent!r}")
        self.agent = found
        return channel

    def _cause(self, error: Any) -> str:
        details = str(error.details())
        if "Connection refused" in details:
            return "nothing listens there"
        if self.tls is None and re.search("failed to connect.*(Socket closed|by peer)", details):
            return "it closed the connection; if it uses TLS, give `tls`"
        return details

    def _unreachable(self, cause: str) -> UnreachableError:
        name = "the agent" if self.agent is None else f"agent {self.agent}"
        return UnreachableError(f"cannot reach {name} at {self.address}: {cause}")

    def _explain(self, error: Any, channel: Any) -> Error:
        # gRPC raises ValueError for a channel that another thread has closed.
        code = error.code().name if isinstance(error, grpc.RpcError) else "CANCELLED"
        if code == "CANCELLED":
            return self._unreachable(self._refusal or "the connection was closed")
        if code == "UNAVAILABLE":
            if self._open is channel:
                self._open = None
            return self._unreachable(self._refusal or self._cause(error))
        if code == "UNIMPLEMENTED":
            return Error(f"agent {self.agent} is too old for this call; upgrade it")
        kinds = {"INVALID_ARGUMENT": InputError, "DEADLINE_EXCEEDED": DeadlineError,
                 "FAILED_PRECONDITION": StalledError}
        return kinds.get(code, Error)(error.details())
