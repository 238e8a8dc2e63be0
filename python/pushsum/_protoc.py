"""The compiled protos. setup.py runs this file too, so it imports only the standard library.

They are kept as descriptors, which every version of protobuf reads. Generated Python code would
tie the package to the version that generated it.
"""

import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

COMPILED = Path(__file__).resolve().with_name("contracts.pb")
SOURCES = COMPILED.parent.parent.parent / "proto"


def descriptors() -> bytes:
    """A serialized FileDescriptorSet. A built package has it, and a checkout compiles it."""
    if COMPILED.exists():
        return COMPILED.read_bytes()
    if not SOURCES.is_dir():
        raise ImportError(f"{SOURCES} is missing; build the package in a whole checkout of pushsum")
    protoc = ["protoc"] if shutil.which("protoc") else [sys.executable, "-m", "grpc_tools.protoc"]
    with tempfile.NamedTemporaryFile() as output:
        done = subprocess.run(
            [*protoc, "-I.", "--include_imports", f"--descriptor_set_out={output.name}",
             "pushsum/v1/control.proto", "pushsum/v1/cost.proto"],
            cwd=SOURCES, capture_output=True, text=True)
        if done.returncode != 0:
            raise ImportError("cannot compile pushsum's protos, which takes protoc (Debian's "
                              f"protobuf-compiler) or grpcio-tools: {done.stderr.strip()}")
        return Path(output.name).read_bytes()
