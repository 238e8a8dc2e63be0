"""Every released message, field, enum value and method keeps its name, number and type."""

import subprocess

from google.protobuf import descriptor_pb2

from harness import ROOT


def facts_of_types(scope, messages, enums):
    for enum in enums:
        for value in enum.value:
            yield f"{scope}.{enum.name}", value.name, value.number
    for message in messages:
        name = f"{scope}.{message.name}"
        yield (name,)
        for field in message.field:
            oneof = field.HasField("oneof_index") and message.oneof_decl[field.oneof_index].name
            yield (name, field.name, field.json_name, field.number, field.label, field.type,
                   field.type_name, oneof)
        yield from facts_of_types(name, message.nested_type, message.enum_type)


def facts(root):
    folder = root / "proto"
    described = subprocess.run(["protoc", "-I", folder, "-o", "/dev/stdout",
                                *folder.rglob("*.proto")], capture_output=True, check=True)
    for file in descriptor_pb2.FileDescriptorSet.FromString(described.stdout).file:
        # Generated code is imported by file, so a type must also stay in its file.
        scope = f"{file.name}: {file.package}"
        yield from facts_of_types(scope, file.message_type, file.enum_type)
        for service in file.service:
            for method in service.method:
                yield (f"{scope}.{service.name}", method.name, method.input_type,
                       method.output_type, method.client_streaming, method.server_streaming)


def test_the_released_descriptors_are_a_subset_of_todays(released_source):
    promised = set(facts(released_source))
    assert len(promised) > 100
    assert promised - set(facts(ROOT)) == set()
