"""Serves a cost that is written in Python to an agent that minimizes it."""

from __future__ import annotations

import os
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any

import grpc
import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _fork, _tls
from ._errors import Error, InputError
from ._messages import message


class CostService:
    """Serves `cost`, a convex function from x to its value and a subgradient, until it is closed.

    Give `address` to an agent as its `cost-service`. In a cluster with TLS, `tls` is the folder of
    certificates and `id` is that agent. An exception in `cost` becomes the agent's warning.
    """

    address: str

    def __init__(self, cost: Callable[[NDArray[np.float64]], tuple[float, ArrayLike]], *,
                 listen: str = "127.0.0.1:0", tls: str | os.PathLike[str] | None = None,
                 id: str | None = None) -> None:
        def evaluate(request: Any, _context: Any) -> Any:
            value, subgradient = cost(np.array(request.x[:]))
            return message("CostReply")(value=float(value),
                                        subgradient=np.ravel(subgradient).astype(float).tolist())

        if (tls is None) != (id is None):
            raise InputError("give `tls` and `id` together: the service shows that agent's "
                             "certificate")
        owner = f"agent-{_tls.label_of(str(id))}"
        files = None if tls is None else _tls.read_files(Path(tls), owner)
        _fork.begin_using_grpc()
        self._owner = os.getpid()
        handler = grpc.unary_unary_rpc_method_handler(
            evaluate, message("CostRequest").FromString, message("CostReply").SerializeToString)
        # With one thread, `cost` need not be safe to call from several.
        self._server = grpc.server(
            ThreadPoolExecutor(1),
            [grpc.method_handlers_generic_handler("pushsum.v1.Cost", {"Evaluate": handler})],
            options=[("grpc.so_reuseport", 0), ("grpc.max_receive_message_length", -1)])
        try:
            if files is None:
                port = self._server.add_insecure_port(listen)
            else:
                port = self._server.add_secure_port(listen, grpc.ssl_server_credentials(
                    [files[1:]], files[0], require_client_auth=True))
        except RuntimeError:
            _fork.end_using_grpc()
            raise Error(f"cannot listen on {listen}; give a free HOST:PORT") from None
        self.address = f"{listen.rpartition(':')[0]}:{port}"
        self._server.start()

    def __enter__(self) -> CostService:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        server, self._server = self._server, None
        if server is not None and self._owner == os.getpid():
            server.stop(0).wait()
            _fork.end_using_grpc()
