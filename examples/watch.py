#!/usr/bin/python3
"""Prints the coordinator's watch stream until the cluster has converged.

Needs protoc, and the Python packages grpcio and protobuf.
"""

import argparse
import importlib
import subprocess
import sys
import tempfile
from pathlib import Path
from types import ModuleType

import grpc

PROTOS = Path(__file__).resolve().parent.parent / "proto"


def load_messages() -> ModuleType:
    """Compiles status.proto. A larger program would do this when it is built."""
    with tempfile.TemporaryDirectory() as folder:
        subprocess.run(["protoc", f"-I{PROTOS}", f"--python_out={folder}",
                        "pushsum/v1/status.proto", "pushsum/v1/control.proto"], check=True)
        sys.path.insert(0, folder)
        return importlib.import_module("pushsum.v1.control_pb2")


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("coordinator", nargs="?", default="127.0.0.1:7300")
    address = parser.parse_args().coordinator

    control = load_messages()
    messages = sys.modules["pushsum.v1.status_pb2"]
    with grpc.insecure_channel(address, options=[("grpc.enable_http_proxy", 0)]) as channel:
        watch = channel.unary_stream("/pushsum.v1.Coordinator/Watch",
                                     control.StatusRequest.SerializeToString,
                                     messages.ClusterStatus.FromString)
        try:
            for status in watch(control.StatusRequest(max_coordinates=4)):
                print(f"{messages.State.Name(status.state)} round {status.rounds} "
                      f"spread {status.spread:.1e} estimate {list(status.estimate)}", flush=True)
                if status.state == messages.STATE_CONVERGED:
                    return 0
        except grpc.RpcError as error:
            print(f"{address}: {error.details()}", file=sys.stderr)
    return 1


if __name__ == "__main__":
    sys.exit(main())
