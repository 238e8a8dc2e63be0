#!/usr/bin/python3
"""A cost service: one agent's own convex cost, served over gRPC.

This one is the cost of a trip from a depot at x to a site: the distance along
a grid of streets, plus a surcharge that grows with its square. To serve your
own, change `trip_cost`. It needs protoc and Python's grpcio and protobuf.

    cost_service.py --listen 127.0.0.1:7501 --site 1 5
"""

import argparse
import importlib
import subprocess
import sys
import tempfile
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from types import ModuleType
from typing import Any

import grpc

# From x to the value and a subgradient.
Cost = Callable[[Sequence[float]], tuple[float, list[float]]]


def trip_cost(site: Sequence[float]) -> Cost:
    def cost(x: Sequence[float]) -> tuple[float, list[float]]:
        legs = [here - there for here, there in zip(x, site, strict=True)]
        value = sum(abs(leg) + 0.05 * leg * leg for leg in legs)
        return value, [(leg > 0) - (leg < 0) + 0.1 * leg for leg in legs]
    return cost


def load_messages() -> ModuleType:
    """Compiles the contract. A real service would do so once, when it is built."""
    folder = Path(__file__).resolve().parent.parent / "proto" / "pushsum" / "v1"
    with tempfile.TemporaryDirectory() as out:
        subprocess.run(["protoc", f"-I{folder}", f"--python_out={out}", "cost.proto"], check=True)
        sys.path.insert(0, out)
        return importlib.import_module("cost_pb2")


def mutual_tls(authority: Path, certificate: Path, key: Path) -> Any:
    return grpc.ssl_server_credentials([(key.read_bytes(), certificate.read_bytes())],
                                       authority.read_bytes(), require_client_auth=True)


def serve(cost: Cost, address: str, credentials: Any = None) -> Any:
    """Starts serving the cost, and returns the grpc.Server."""
    messages = load_messages()

    def evaluate(request: Any, _context: Any) -> Any:
        value, subgradient = cost(list(request.x))
        return messages.CostReply(value=value, subgradient=subgradient)

    handler = grpc.unary_unary_rpc_method_handler(
        evaluate, messages.CostRequest.FromString, messages.CostReply.SerializeToString)
    server = grpc.server(ThreadPoolExecutor(2), options=[("grpc.so_reuseport", 0)])
    server.add_generic_rpc_handlers(
        [grpc.method_handlers_generic_handler("pushsum.v1.Cost", {"Evaluate": handler})])
    if credentials is None:
        server.add_insecure_port(address)
    else:
        server.add_secure_port(address, credentials)
    server.start()
    return server


def main() -> None:
    parser = argparse.ArgumentParser(description="Serves the cost of a trip to one site.")
    parser.add_argument("--listen", required=True, metavar="HOST:PORT")
    parser.add_argument("--site", required=True, nargs="+", type=float, metavar="COORDINATE")
    parser.add_argument("--tls", nargs=3, type=Path, metavar=("CA", "CERTIFICATE", "KEY"),
                        help="in a cluster with TLS: the files of the agent that calls")
    arguments = parser.parse_args()
    credentials = mutual_tls(*arguments.tls) if arguments.tls else None
    server = serve(trip_cost(arguments.site), arguments.listen, credentials)
    try:
        server.wait_for_termination()
    except KeyboardInterrupt:
        server.stop(0)


if __name__ == "__main__":
    main()
