"""The operator's side of mutual TLS, with the folder that `pushsum certs` makes."""

import hashlib
import re
import socket
import ssl
from pathlib import Path
from typing import Any

from ._errors import InputError, UnreachableError

_SUFFIX = ".agent.pushsum"


def read_files(folder: Path, owner: str) -> tuple[bytes, bytes, bytes]:
    """The CA's certificate, and the owner's key and certificate."""
    try:
        authority, key, certificate = (
            (folder / name).read_bytes() for name in ("ca.crt", f"{owner}.key", f"{owner}.crt"))
    except OSError as error:
        raise InputError(f"cannot read {error.filename}: {error.strerror}; `tls` takes the folder "
                         "that `pushsum certs` made") from None
    return authority, key, certificate


def label_of(agent: str) -> str:
    """The id as it stands in certificates and their files' names; see net/tls/identity.cc."""
    if len(agent) <= 63 and re.fullmatch(r"[a-z0-9]+(-[a-z0-9]+)*", agent):
        return agent
    return "x--" + hashlib.sha256(agent.encode()).hexdigest()[:32]


def name_of_agent(address: str, folder: Path, agent: str | None) -> str:
    """The name in the certificate at `address`, which must be that of `agent` or of any agent.

    A certificate names a role and no host. gRPC must be told the name before it connects, and does
    not say why a handshake failed, so this makes one of its own.
    """
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_CLIENT)
    context.check_hostname = False
    context.set_alpn_protocols(["h2"])
    try:
        context.load_verify_locations(folder / "ca.crt")
        context.load_cert_chain(folder / "operator.crt", folder / "operator.key", password="")
    except ssl.SSLError as error:
        raise InputError(f"{folder}: ca.crt, operator.crt and operator.key are damaged or do not "
                         f"belong together ({error.reason}); copy them again") from None
    host, _, port = address.rpartition(":")
    try:
        with socket.create_connection((host.strip("[]"), int(port)), timeout=20) as plain, \
                context.wrap_socket(plain) as secure:
            certificate: Any = secure.getpeercert()
    except ssl.SSLCertVerificationError as error:
        raise InputError(f"the certificate at {address} does not pass {folder / 'ca.crt'}: "
                         f"{error.verify_message}") from None
    except ConnectionRefusedError:
        raise UnreachableError("nothing listens there") from None
    except (ssl.SSLError, ConnectionResetError):
        raise UnreachableError("the TLS handshake failed; if the agent does not use TLS, leave out "
                               "`tls`, and otherwise see its log") from None
    except OSError as error:
        raise UnreachableError(str(error)) from None
    names = [name for kind, name in certificate.get("subjectAltName", ()) if kind == "DNS"]
    for name in names:
        if name.endswith(_SUFFIX) if agent is None else name == label_of(agent) + _SUFFIX:
            return str(name)
    raise InputError(f"the certificate at {address} is for {', '.join(names) or 'no name'}, not "
                     f"for {'an agent' if agent is None else f'agent {agent!r}'}")
