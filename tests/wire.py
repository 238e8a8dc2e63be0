"""Speaks gRPC to the programs as a peer would, with any message and any certificate."""

import functools
import subprocess
from pathlib import Path

import grpc
from google.protobuf import descriptor_pb2, message_factory

from harness import ROOT, eventually


@functools.cache
def _classes():
    described = subprocess.run(
        ["protoc", "-I", ROOT / "proto", "--include_imports", "-o", "/dev/stdout",
         "pushsum/v1/push.proto", "pushsum/v1/control.proto"], capture_output=True, check=True)
    files = descriptor_pb2.FileDescriptorSet.FromString(described.stdout).file
    return message_factory.GetMessages(list(files))


def message(name, **fields):
    return _classes()[f"pushsum.v1.{name}"](**fields)


def resident_peak(pid):
    """The most memory that the process has had resident, in bytes."""
    return int(Path(f"/proc/{pid}/status").read_text().split("VmHWM:")[1].split()[0]) * 1024


class Peer:
    """A connection to one program. With `certs`, it shows STEM.crt and expects the name `to`."""

    def __init__(self, address, certs=None, stem=None, to=None, options=()):
        options = [("grpc.enable_http_proxy", 0), ("grpc.use_local_subchannel_pool", 1), *options]
        if certs is None:
            self.channel = grpc.insecure_channel(address, options)
            return
        own = [(certs / f"{stem}.{kind}").read_bytes() for kind in ("key", "crt") if stem]
        credentials = grpc.ssl_channel_credentials((certs / "ca.crt").read_bytes(), *own)
        self.channel = grpc.secure_channel(
            address, credentials, [*options, ("grpc.ssl_target_name_override", to)])

    def call(self, method, request=None):
        """Returns the reply's bytes."""
        data = request.SerializeToString() if request else b""
        return self.channel.unary_unary(f"/pushsum.v1.{method}")(data, timeout=60)

    def stream(self, method, requests, **options):
        data = (r if isinstance(r, bytes) else r.SerializeToString() for r in requests)
        return self.channel.stream_unary(f"/pushsum.v1.{method}")(data, timeout=60, **options)

    def push(self, *pushes, **options):
        """Returns once the program has dealt with all of them."""
        self.stream("Peer/Push", pushes, **options)

    def watch(self):
        return self.channel.unary_stream("/pushsum.v1.Coordinator/Watch")(b"")

    def status(self, service="Agent"):
        status = message(f"{service}Status")
        status.ParseFromString(self.call(f"{service}/GetStatus"))
        return status

    def refused(self, service="Agent"):
        return {cause: n for cause, n in self.status(service).refused.items() if n}


def code_of(call, *args, **options):
    try:
        call(*args, **options)
    except grpc.RpcError as error:
        return error.code().name
    return "OK"


def poison(agent, sender, /, **changes):
    """A push that the agent would take from `sender` but for the changes. If it did, the
    answer would be far off, and the link deaf to every true message after it."""
    def heard():
        status = agent.status()
        return any(link.sender == sender and link.in_view for link in status.links) and status
    status = eventually(heard)
    link = next(link for link in status.links if link.sender == sender)
    width = status.dimension + 2
    fields = dict(cluster=status.cluster, task=status.task, sender=sender, recipient=status.id,
                  incarnation=link.incarnation, epoch=status.epoch, round=2**62,
                  sums_high=[1e15] * width, sums_low=[0] * width)
    return message("PushMessage", **{**fields, **changes})
