"""Sealed datagrams, read and forged here by the format in docs/transports.md alone."""

import hashlib
import os
import shutil
import signal
import socket
import ssl

import pytest
from cryptography import x509
from cryptography.hazmat.primitives import hashes, serialization
from cryptography.hazmat.primitives.asymmetric import ec
from cryptography.hazmat.primitives.ciphers.aead import ChaCha20Poly1305
from cryptography.hazmat.primitives.kdf.hkdf import HKDF

from harness import agents_of, assert_estimates, eventually, free_address, program, pushsum
from own_ca import openssl

UDP = {"kind": "complete", "transport": "udp"}
NAMES = b"pushsum\0a0\0a1"


def cipher(certs, own, other, session):
    key = serialization.load_pem_private_key((certs / f"agent-{own}.key").read_bytes(), None)
    peer = x509.load_pem_x509_certificate((certs / f"agent-{other}.crt").read_bytes())
    hkdf = HKDF(hashes.SHA256(), 32, session + NAMES, b"pushsum datagram 1")
    return ChaCha20Poly1305(hkdf.derive(key.exchange(ec.ECDH(), peer.public_key())))


def split(datagram):
    """The header, the nonce and the sealed content of a datagram that is no introduction."""
    end = next(i for i in range(19, 29) if datagram[i] < 0x80) + 1
    counter = sum((byte & 0x7f) << 7 * i for i, byte in enumerate(datagram[19:end]))
    return datagram[:end], counter.to_bytes(12, "little"), datagram[end:]


def endpoint(address):
    return "127.0.0.1", int(address.split(":")[1])


def refused(cluster, name, cause):
    (agent,) = (agent for agent in cluster.status()["agents"] if agent["id"] == name)
    return agent.get("refused", {}).get(cause, 0)


@pytest.fixture
def trio(cluster_file, up, tmp_path):
    path = cluster_file(agents=agents_of([1, 2, 6]), topology=UDP)
    pushsum("certs", path, "-o", tmp_path / "certs")
    cluster = up(path, "--tls", tmp_path / "certs")
    cluster.wait()
    return cluster


def capture_for_a1(cluster, count):
    """Stands in for a1 until a0 has sent so many whole messages, and then restarts it."""
    cluster.kill("a1")
    start = b"\xd1" + hashlib.sha256(NAMES).digest()[:5]
    captured = []
    with socket.socket(type=socket.SOCK_DGRAM) as tap:
        tap.bind(endpoint(cluster.agents["a1"]["address"]))
        tap.settimeout(60)
        for _ in range(2000):
            if (datagram := tap.recv(2000)).startswith(start):
                captured.append(datagram)
            if len(captured) == count:
                break
    assert len(captured) == count
    cluster.restart("a1")
    cluster.until("converged")
    return captured


def test_no_spoiled_datagram_changes_the_answer_or_gets_a_reply(trio, tmp_path):
    certs = tmp_path / "certs"
    (datagram,) = capture_for_a1(trio, 1)
    header, nonce, sealed = split(datagram)
    message = cipher(certs, "a1", "a0", header[9:19]).decrypt(nonce, sealed, header)
    assert message[1] == 2, "after the age comes a push in the core's format"
    header = header[:9] + b"\xff" * 10 + b"\x01"
    of_a2 = cipher(certs, "a2", "a1", header[9:19])
    as_a0 = header + of_a2.encrypt(split(header)[1], message, header)

    with socket.socket(type=socket.SOCK_DGRAM) as stranger:
        for name, cause, datagrams in [
                ("a1", "replayed", [datagram] * 2), ("a1", "unauthorized", [datagram[:-1]]),
                ("a1", "unauthorized", [datagram[:-1] + bytes([datagram[-1] ^ 1])]),
                ("a1", "unauthorized", [as_a0]), ("a1", "unauthorized", [b"\xd0" + datagram[1:]]),
                ("a1", "malformed", [b""]), ("a1", "malformed", [datagram + bytes(2000)]),
                ("a2", "unknown_link", [datagram])]:
            before = refused(trio, name, cause)
            for one in datagrams:
                stranger.sendto(one, endpoint(trio.agents[name]["address"]))
            eventually(lambda: refused(trio, name, cause) > before)
        trio.run("set", "a0", 4)
        assert_estimates(trio.wait(), 4)
        with pytest.raises(BlockingIOError):
            stranger.recv(2000, socket.MSG_DONTWAIT)


def test_a_restart_begins_a_new_session(trio):
    first = capture_for_a1(trio, 3)
    trio.kill("a0")
    trio.restart("a0")
    trio.until("converged")
    second = capture_for_a1(trio, 3)
    assert len({datagram[9:19] for datagram in first + second}) == 2
    assert len({split(datagram)[0] for datagram in first + second}) == 6


def certificate_shown_by(address, certs):
    context = ssl.create_default_context(cafile=certs / "ca.crt")
    context.load_cert_chain(certs / "operator.crt", certs / "operator.key")
    context.set_alpn_protocols(["h2"])
    with socket.create_connection(endpoint(address), 60) as plain, \
            context.wrap_socket(plain, server_hostname="a0.agent.pushsum") as connection:
        return connection.getpeercert(binary_form=True)


@pytest.mark.parametrize("new_key", [False, True])
def test_certificates_are_renewed_while_running(trio, tmp_path, new_key):
    certs = tmp_path / "certs"
    if new_key:
        (certs / "agent-a0.key").unlink()
        (certs / "agent-a0.crt").unlink()
    pushsum("certs", tmp_path / "cluster.yaml", "-o", certs, "--renew", "--days", 90)
    trio.run("reload")
    assert certificate_shown_by(trio.agents["a0"]["address"], certs) == ssl.PEM_cert_to_DER_cert(
        (certs / "agent-a0.crt").read_text())
    trio.run("set", "a0", 4)
    assert_estimates(trio.wait(), 4)
    header, nonce, sealed = split(capture_for_a1(trio, 1)[0])
    assert cipher(certs, "a1", "a0", header[9:19]).decrypt(nonce, sealed, header)


def test_a_bad_renewal_leaves_the_old_files_in_force(trio, tmp_path):
    (tmp_path / "certs/agent-a0.crt").write_text("half a file")
    os.kill(trio.pids["a0"], signal.SIGHUP)
    eventually(lambda: "agent-a0.crt: holds no certificate" in trio.log())
    trio.run("set", "a0", 4)
    assert_estimates(trio.wait(), 4)


def test_an_agent_says_what_its_folder_lacks(cluster_file, tmp_path):
    agents = [{**agent, "address": free_address()} for agent in agents_of([1, 2])]
    path = cluster_file(agents=agents, topology=UDP)
    certs, other, own = tmp_path / "certs", tmp_path / "other", tmp_path / "own"
    for folder in (certs, other):
        pushsum("certs", path, "-o", folder)
    own.mkdir()
    for name in ("ca.crt", "agent-a0.crt", "agent-a0.key"):
        shutil.copy(certs / name, own)

    def refusal():
        return program("pushsum-agentd", "--config", path, "--id", "a0", "--tls", own,
                       code=2).stderr
    assert f"that of agent a1 is not in {own}/agents.crt" in refusal()
    shutil.copy(other / "agents.crt", own)
    assert "the certificate of agent a1 comes from another CA" in refusal()
    # As version 0.1 made them.
    openssl("req", "-x509", "-key", certs / "agent-a1.key", "-subj", "/CN=a1", "-out",
            own / "agents.crt", "-CA", certs / "ca.crt", "-CAkey", certs / "ca.key",
            "-addext", "subjectAltName=DNS:a1.agent.pushsum",
            "-addext", "basicConstraints=CA:FALSE", "-addext", "keyUsage=critical,digitalSignature")
    assert "`pushsum certs --renew` adds it" in refusal()
