"""Mutual TLS on real daemons: who may do what, and what is said when it fails."""

import contextlib
import shutil
import subprocess
from concurrent.futures import ThreadPoolExecutor

import grpc
import pytest

from harness import (BIN, agents_of, assert_estimates, assert_no_sanitizer_report, eventually,
                     free_address, grpcurl, program, pushsum, pushsum_json)
from own_ca import DAY, OwnCa, name_of, openssl
from wire import Peer, code_of, message, poison

STEMS = ["operator", "coordinator", "proxy", "agent-a0", "agent-a1", "agent-a2"]
DAEMONS = {"agentd": ["--id", "a0"], "proxy": [], "coordinator": []}


@pytest.fixture
def trio(cluster_file):
    return lambda **more: cluster_file(agents=agents_of([1, 4, 10]),
                                       topology={"kind": "complete"}, **more)


@pytest.fixture
def ca(tmp_path):
    return OwnCa(tmp_path / "root")


@pytest.fixture
def secured(trio, up, tmp_path):
    """Starts three agents under `pushsum certs`; cluster.peer(TO, AS) connects to a program."""
    def start(certs=None, **sections):
        path = trio(**sections)
        if certs is None:
            certs = tmp_path / "certs"
            pushsum("certs", path, "-o", certs)
        cluster = up(path, "--tls", certs)
        cluster.certs = certs
        cluster.addresses = {"coordinator": cluster.coordinator, "proxy": cluster.info.get("proxy"),
                             **{f"agent-{id}": a["address"] for id, a in cluster.agents.items()}}
        cluster.peer = lambda to, stem: Peer(cluster.addresses[to], certs, stem, name_of(to))
        assert_estimates(cluster.wait(), 5)
        return cluster
    return start


@pytest.fixture
def daemon(tmp_path):
    """Starts one program, and returns a function that reads its log."""
    started = []

    def start(name, path, *flags):
        log = tmp_path / f"daemon{len(started)}.log"
        with open(log, "w") as file:
            process = subprocess.Popen(
                [BIN / f"pushsum-{name}", "--config", path, *map(str, flags)], stderr=file)
        started.append((process, log))
        eventually(lambda: "listening on" in log.read_text() or process.poll() is not None)
        assert process.poll() is None, log.read_text()
        return log.read_text

    yield start
    for process, _ in started:
        process.terminate()
    for process, log in started:
        process.wait(timeout=60)
        assert_no_sanitizer_report(log.read_text())


@contextlib.contextmanager
def stand_in(address, certs, stem, trusting=None):
    """A server that shows a certificate with which no pushsum program would start."""
    server = grpc.server(ThreadPoolExecutor(1))
    if certs is None:
        server.add_insecure_port(address)
    else:
        pair = [(certs / f"{stem}.{kind}").read_bytes() for kind in ("key", "crt")]
        roots = (trusting or certs / "ca.crt").read_bytes()
        server.add_secure_port(address, grpc.ssl_server_credentials([pair], roots, True))
    server.start()
    try:
        yield
    finally:
        server.stop(0).wait()


def assert_still_exact(cluster):
    cluster.run("set", "a1", 7)
    assert_estimates(cluster.wait(), 6)


# Who may do what.

def test_a_users_own_ca_with_an_intermediate(ca, trio, tmp_path):
    certs = OwnCa(tmp_path / "issuing", ca).issue(tmp_path / "certs", *STEMS)
    assert_estimates(pushsum_json("run", trio(faults={"loss": 0.3}), "--tls", certs), 5)


def test_grpcurl_gets_in_as_the_operator_and_no_stranger_does(secured, ca, tmp_path):
    cluster = secured(faults={"loss": 0.3})
    certs = cluster.certs
    foreign = ca.issue(tmp_path / "foreign", "operator")
    shutil.copy(certs / "ca.crt", foreign)
    for stem in ("coordinator", "proxy", "agent-a0"):
        address, name = cluster.addresses[stem], name_of(stem)
        flags = ["-cacert", certs / "ca.crt", "-cert", certs / "operator.crt", "-key",
                 certs / "operator.key", "-authority", name]
        assert grpcurl(address, "grpc.health.v1.Health/Check", flags=flags)["status"] == "SERVING"
        for stranger in (Peer(address), Peer(address, certs, None, name),
                         Peer(address, foreign, "operator", name)):
            assert code_of(stranger.call, "Admin/Reload") == "UNAVAILABLE"
    for words in ("it does not use TLS", "it showed no certificate", "is from another CA"):
        eventually(lambda: words in cluster.log())


def test_an_agent_cannot_push_as_another_and_an_unused_proxy_cannot_relay(secured):
    cluster = secured()
    a0 = cluster.peer("agent-a0", "operator")
    forged = poison(a0, "a1")
    for count, stem in enumerate(["agent-a2", "proxy", "coordinator", "operator"], 1):
        cluster.peer("agent-a0", stem).push(forged)
        assert a0.refused() == {"unauthorized": count}
        assert f"from 'a1': it came with the certificate of {name_of(stem)}" in cluster.log()
    assert_still_exact(cluster)


def test_an_agent_cannot_push_as_another_through_or_around_the_proxy(secured):
    cluster = secured(faults={"loss": 0})
    a0 = cluster.peer("agent-a0", "operator")
    forged = poison(a0, "a1")
    cluster.peer("proxy", "agent-a2").push(forged)
    assert cluster.peer("proxy", "operator").refused("Proxy") == {"unauthorized": 1}
    assert a0.refused() == {}
    cluster.peer("agent-a0", "agent-a2").push(forged)
    assert a0.refused() == {"unauthorized": 1}
    assert_still_exact(cluster)


def test_only_the_operator_changes_anything(secured):
    cluster = secured(faults={"loss": 0})
    input = message("Input", values=[1000])
    changes = [("agent-a0", "Agent/SetInput", input),
               ("proxy", "Proxy/SetFaults", message("SetFaultsRequest", cut=True)),
               ("proxy", "Proxy/Partition", message("PartitionRequest",
                                                    groups=[{"agents": ["a0"]}])),
               ("proxy", "Proxy/ClearFaults", None), ("proxy", "Proxy/Heal", None),
               *((to, "Admin/Reload", None) for to in ("agent-a0", "proxy", "coordinator"))]
    for stem in ("agent-a0", "agent-a1", "proxy", "coordinator"):
        for to, method, request in changes:
            assert code_of(cluster.peer(to, stem).call, method, request) == "PERMISSION_DENIED"
        stream = cluster.peer("agent-a0", stem).stream
        assert code_of(stream, "Agent/StreamInputs", [input]) == "PERMISSION_DENIED"
    assert not any(link["cut"] for link in cluster.json("fault", "list")["links"])
    assert_still_exact(cluster)
    for to, method, request in changes:
        cluster.peer(to, "operator").call(method, request)
    cluster.run("reload")
    assert_estimates(cluster.wait(), (1000 + 7 + 10) / 3)


def test_a_caller_is_known_by_an_exact_dns_name_alone(secured, ca, tmp_path):
    certs = ca.issue(tmp_path / "certs", *STEMS)
    cluster = secured(certs)
    forged = poison(cluster.peer("agent-a0", "operator"), "a1")
    nearly = [dict(names="", common_name="operator.pushsum"),
              dict(names="", common_name="a1.agent.pushsum"),
              dict(names="DNS:*.pushsum,DNS:*.agent.pushsum"),
              dict(names="URI:operator.pushsum,email:operator.pushsum,URI:a1.agent.pushsum"),
              dict(names="DNS:operator.pushsum.example,DNS:xa1.agent.pushsum")]
    for count, fields in enumerate(nearly, 1):
        ca.issue(certs, "odd", **fields)
        odd = cluster.peer("agent-a0", "odd")
        assert code_of(odd.call, "Admin/Reload") == "PERMISSION_DENIED", fields
        odd.push(forged)
        assert odd.refused() == {"unauthorized": count}
    ca.issue(certs, "odd", names="DNS:laptop.example,DNS:Operator.PushSum")
    assert code_of(cluster.peer("agent-a0", "odd").call, "Admin/Reload") == "OK"


# Listening beyond loopback.

@pytest.mark.parametrize("name, flag", [
    *((name, flag) for name in DAEMONS for flag in ("--listen", "--metrics")),
    ("coordinator", "--dashboard")])
def test_listening_beyond_loopback_needs_tls_or_the_opt_in(name, flag, daemon, ca, tmp_path):
    path = tmp_path / "alone.yaml"
    path.write_text(f"agents: [{{id: a0, input: 1, address: '{free_address()}'}}]\n"
                    "topology: {kind: ring}\n")

    def flags(address):
        usual = {"--listen": "127.0.0.1:0", **({"--dashboard": "off"} if name == "coordinator"
                                               else {})}
        return [*DAEMONS[name], *(word for pair in {**usual, flag: address}.items()
                                  for word in pair)]

    for address in ("0.0.0.0:0", "[::]:0"):
        refusal = program(f"pushsum-{name}", "--config", path, *flags(address), code=2, timeout=30)
        assert "--tls" in refusal.stderr and "--insecure" in refusal.stderr
    daemon(name, path, *flags("0.0.0.0:0"), "--insecure")
    certs = ca.issue(tmp_path / "certs", "agent-a0" if name == "agentd" else name)
    daemon(name, path, *flags("0.0.0.0:0"), "--tls", certs)


# What is said of a bad certificate.

FLAWS = {
    "expired": (dict(end=-DAY), "certificate expired on 20"),
    "early": (dict(start=DAY), "certificate is not valid until 20"),
    "another's": (dict(names="DNS:a2.agent.pushsum"),
                  "certificate is for 'a2.agent.pushsum', but that of agent a0 needs "
                  "DNS:a0.agent.pushsum"),
    "client only": (dict(usage="clientAuth"), "certificate is not for use by a TLS server"),
    "other CA": ({}, "certificate comes from another CA, 'CN=other'"),
    "expired CA": ({}, "certificate comes from the CA 'CN=issuing', which expired on 20"),
}


def issue_flawed(flaw, ca, tmp_path):
    signer = (OwnCa(tmp_path / "other") if flaw == "other CA"
              else OwnCa(tmp_path / "issuing", ca, end=-DAY) if flaw == "expired CA" else ca)
    certs = signer.issue(tmp_path / "certs", "agent-a0", **FLAWS[flaw][0])
    return ca.issue(certs, "operator")


def refusal_to_start(path, certs):
    return program("pushsum-agentd", "--config", path, "--id", "a0", "--listen", "127.0.0.1:0",
                   "--tls", certs, code=2, timeout=30).stderr


def health(address, *flags):
    return pushsum("health", address, "--agent", "a0", "--timeout", "30s", *flags, code=1).stderr


@pytest.mark.parametrize("flaw", FLAWS)
def test_a_flaw_is_named_to_its_owner_and_to_a_caller(flaw, ca, trio, tmp_path):
    certs = issue_flawed(flaw, ca, tmp_path)
    words = FLAWS[flaw][1]
    assert f"agent-a0.crt: the {words}" in refusal_to_start(trio(), certs)
    address = free_address()
    with stand_in(address, certs, "agent-a0"):
        assert f"agent a0 at {address}: its {words}" in health(address, "--tls", certs)


@pytest.mark.parametrize("leaf, authority, words", [
    (dict(kind="rsa:1024"), {}, "has a weak RSA key of 1024 bits"),
    (dict(digest="sha1"), {}, "has a weak signature, ecdsa-with-SHA1"),
    ({}, dict(kind="rsa:1024"), "comes from the CA 'CN=root', which has a weak RSA key of 1024"),
    (dict(kind="ed448"), {}, "has an unsupported ED448 key"),
    (dict(kind="ec -pkeyopt ec_paramgen_curve:secp256k1"), {},
     "has an unsupported EC key on the curve secp256k1"),
])
def test_a_weak_or_unsupported_key_is_named(trio, tmp_path, leaf, authority, words):
    certs = OwnCa(tmp_path / "root", **authority).issue(tmp_path / "certs", *STEMS, **leaf)
    assert f"agent-a0.crt: the certificate {words}" in refusal_to_start(trio(), certs)
    for command in (["health", free_address(), "--tls"], ["certs", trio(), "-o"]):
        assert f".crt: the certificate {words}" in pushsum(*command, certs, code=2).stderr


@pytest.mark.parametrize("kind", ["rsa:2048", "ed25519", "ec -pkeyopt ec_paramgen_curve:P-384",
                                  "ec -pkeyopt ec_paramgen_curve:P-521"])
def test_each_kind_of_key_that_is_advised_works(ca, trio, tmp_path, kind):
    certs = ca.issue(tmp_path / "certs", *STEMS, kind=kind)
    assert_estimates(pushsum_json("run", trio(), "--tls", certs, "--timeout", "150s"), 5)


def test_unusable_files_are_named(ca, trio, tmp_path):
    certs = ca.issue(tmp_path / "certs", "agent-a0", "agent-a1")
    key, crt = certs / "agent-a0.key", certs / "agent-a0.crt"
    locked = openssl("pkey", "-in", key, "-aes128", "-passout", "pass:word")
    for file, text, words in [
            (key, (certs / "agent-a1.key").read_text(), "agent-a0.key: the key does not match"),
            (key, locked, "agent-a0.key: the key has a passphrase"),
            (key, "", "agent-a0.key: holds no private key"),
            (crt, crt.read_text()[:300], "agent-a0.crt: a certificate in it is damaged"),
            (certs / "ca.crt", "hello", "ca.crt: holds no certificate")]:
        sound = file.read_text()
        file.write_text(text)
        assert words in refusal_to_start(trio(), certs)
        file.write_text(sound)
    for fields, words in [(dict(names="DNS:*.agent.pushsum"), "is for '*.agent.pushsum'"),
                          (dict(names="", common_name="a0.agent.pushsum"), "has no DNS name")]:
        assert words in refusal_to_start(trio(), ca.issue(certs, "agent-a0", **fields))
    key.unlink()
    assert f"agent a0 needs {key}, which is missing" in refusal_to_start(trio(), certs)


def test_tls_on_one_side_or_trust_on_one_side(ca, tmp_path):
    certs = ca.issue(tmp_path / "certs", "operator", "agent-a0")
    address = free_address()
    with stand_in(address, None, None):
        assert "it does not use TLS" in health(address, "--tls", certs)
    with stand_in(address, certs, "agent-a0", trusting=OwnCa(tmp_path / "other").root):
        assert "it uses TLS; give --tls DIR" in health(address)
        assert "it refuses the certificate of the operator" in health(address, "--tls", certs)


def test_status_and_the_logs_name_a_peers_flaw_and_a_coming_expiry(ca, cluster_file, daemon,
                                                                   tmp_path):
    certs = issue_flawed("expired", ca, tmp_path)
    ca.issue(certs, "agent-a1", end=3 * DAY)
    ca.issue(certs, "coordinator")
    agents = [{**agent, "address": free_address()} for agent in agents_of([1, 4])]
    path = cluster_file(agents=agents, topology={"kind": "ring"})
    coordinator = free_address()
    with stand_in(agents[0]["address"], certs, "agent-a0"):
        agent_log = daemon("agentd", path, "--id", "a1", "--tls", certs)
        coordinator_log = daemon("coordinator", path, "--listen", coordinator, "--dashboard", "off",
                                 "--tls", certs)
        for words in ("its certificate expired on", "the certificate of agent a1 expires on"):
            eventually(lambda: words in pushsum("status", "--coordinator", coordinator, "--tls",
                                                certs, code=None).stdout)
            eventually(lambda: words in agent_log())
    assert "expires on" not in coordinator_log()


@pytest.mark.parametrize("fields, accepted", [
    (dict(names="DNS:*.agent.pushsum"), True),
    (dict(names="", common_name="a0.agent.pushsum"), True),
    (dict(names="DNS:*.pushsum"), False),
    (dict(names="DNS:elsewhere.example", common_name="a0.agent.pushsum"), False)])
def test_the_names_that_grpc_takes_from_a_server_are_as_documented(fields, accepted, ca, tmp_path):
    certs = ca.issue(ca.issue(tmp_path / "certs", "operator"), "agent-a0", **fields)
    address = free_address()
    with stand_in(address, certs, "agent-a0"):
        assert ("Method not found" if accepted else "its certificate is for") in health(
            address, "--tls", certs)
