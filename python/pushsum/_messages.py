"""The message classes of pushsum.v1."""

import functools
from typing import Any

from google.protobuf import descriptor_pb2, descriptor_pool, message_factory  # type: ignore[import]

from ._protoc import descriptors


@functools.cache
def _pool() -> Any:
    # A pool of its own cannot clash with code that the user generated from the same protos.
    pool = descriptor_pool.DescriptorPool()
    for file in descriptor_pb2.FileDescriptorSet.FromString(descriptors()).file:
        pool.AddSerializedFile(file.SerializeToString())
    return pool


@functools.cache
def message(name: str) -> Any:
    descriptor = _pool().FindMessageTypeByName(f"pushsum.v1.{name}")
    if hasattr(message_factory, "GetMessageClass"):  # Since protobuf 4.22.
        return message_factory.GetMessageClass(descriptor)
    return message_factory.MessageFactory(_pool()).GetPrototype(descriptor)


def as_dict(source: Any) -> dict[str, Any]:
    """The message as plain values. An optional field that is unset is None."""
    plain: dict[str, Any] = {}
    for field in source.DESCRIPTOR.fields:
        value = getattr(source, field.name)
        if hasattr(value, "items"):
            value = dict(value)
        elif hasattr(value, "append"):
            value = list(map(as_dict, value)) if field.message_type else value[:]
        elif (field.message_type or field.containing_oneof) and not source.HasField(field.name):
            value = None
        elif field.message_type:
            value = as_dict(value)
        plain[field.name] = value
    return plain
