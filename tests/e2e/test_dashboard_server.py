"""The dashboard's server: who may use its controls, and what it makes of bad requests."""

import contextlib
import os
import shutil
import signal
import socket

import pytest

from harness import Cluster, agents_of, eventually, free_address, program, pushsum, write_cluster
from web import (connect, get_json, is_listening, kill_coordinator, listen_everywhere, proxied,
                 request)

CUT = {"from": "a0", "to": "a1", "cut": True}
TOKEN = "0123456789abcdef"


def write_pair(folder):
    return write_cluster(folder / "pair.yaml", agents=agents_of([1, 2]),
                         topology={"kind": "ring"}, faults={"loss": 0.25})


@pytest.fixture(scope="module")
def shared(tmp_path_factory):
    """One cluster for all the requests that must change nothing."""
    folder = tmp_path_factory.mktemp("dashboard")
    cluster = Cluster(write_pair(folder), folder / "log")
    yield cluster
    cluster.close()


@pytest.fixture
def url(shared):
    yield shared.info["dashboard"]
    link = proxied(shared, "a0", "a1")
    assert not link["cut"] and link["faults"] == {"loss": 0.25}
    assert request(shared.info["dashboard"], "/").status == 200


@pytest.mark.parametrize("headers", [
    {"Origin": "http://elsewhere.example"},
    {"Origin": "http://127.0.0.1:1"},
    {"Origin": "null"},
    {"Sec-Fetch-Site": "cross-site"},
    {"Sec-Fetch-Site": "same-site"},
    {"Content-Type": "text/plain"},
    {"Content-Type": "text/plain; application/json"},
    {"Content-Type": "application/x-www-form-urlencoded"},
    {"Host": "elsewhere.example", "Origin": "http://elsewhere.example"},
    {"Host": "127.0.0.1.elsewhere.example:80"},
], ids=str)
def test_controls_refuse_other_sites(url, headers):
    assert request(url, "/api/faults", CUT, headers).status == 403


def test_on_loopback_it_answers_to_loopback_names_alone(url):
    for host, status in [("elsewhere.example", 403), ("localhost:9", 200), ("[::1]", 200)]:
        assert request(url, "/api/view", headers={"Host": host}).status == status


@pytest.mark.parametrize("body, cause", [
    ("cut", "not a JSON object"),
    ("[" * 7000 + "]" * 7000, "not a JSON object"),
    (b'{"from": "\xff"}', "not a JSON object"),
    ({"cut": True}, "name the link"),
    ({**CUT, "cut": "yes"}, "wrong type"),
    ({**CUT, "loss": 1}, "'loss' is unknown"),
    ({**CUT, "to": "nobody"}, "nobody"),
    ({**CUT, "faults": {"los": 1}}, "did you mean 'loss'"),
    ({**CUT, "faults": {"loss": [1]}}, "text or a number"),
    ({**CUT, "faults": {"delay": 5}}, "delay"),
    ({**CUT, "clear": True, "faults": {"loss": 0.9, "burst": 1}}, "raise burst"),
], ids=lambda value: str(value)[:40])
def test_a_bad_change_is_refused_with_its_cause(url, body, cause):
    reply = request(url, "/api/faults", body)
    assert reply.status == 400 and cause in reply.text


def test_it_serves_its_own_files_under_a_strict_policy(url):
    reply = request(url, "/")
    policy = reply.headers["Content-Security-Policy"]
    assert "default-src 'none'" in policy and "frame-ancestors 'none'" in policy
    assert "unsafe" not in policy and reply.headers["X-Content-Type-Options"] == "nosniff"
    for path in ("/nothing", "/../CMakeLists.txt", "/types.d.ts", "/" + "a" * 8000):
        assert request(url, path).status == 404
    assert request(url, "/main.js", CUT).status == 405
    assert get_json(url, "/api/view?after=x&coordinate=99999999999999999999999")["controls"]


@pytest.mark.parametrize("start, more", [
    (b"GET /", b"a"),
    (b"GET / HTTP/1.1\r\n", b"A: b\r\n"),
    (b"POST /api/faults HTTP/1.1\r\nContent-Length: 999999999\r\n\r\n", b" "),
    (b"POST /api/faults HTTP/1.1\r\nTransfer-Encoding: chunked\r\n\r\n", b"1\r\n \r\n"),
], ids=["line", "headers", "body", "chunks"])
def test_an_oversized_request_is_dropped(url, start, more):
    with connect(url) as connection, pytest.raises(ConnectionError):
        connection.sendall(start + more * ((32 << 20) // len(more)))


def test_connections_that_say_nothing_hold_no_thread(shared, url):
    threads = f"/proc/{shared.pids['coordinator']}/task"
    with contextlib.ExitStack() as stack:
        for _ in range(100):
            stack.enter_context(connect(url))
        assert request(url, "/").status == 200
        assert len(os.listdir(threads)) < 50


def test_beyond_loopback_the_controls_need_the_token(up, tmp_path):
    cluster = up(write_pair(tmp_path))
    url = cluster.info["dashboard"]
    bearer = {"Authorization": f"Bearer {TOKEN}", "Host": "hub.example"}
    listen_everywhere(cluster)
    reply = request(url, "/api/faults", CUT, bearer)
    assert reply.status == 403 and "--token-file" in reply.text

    (tmp_path / "token").write_text(TOKEN + "\r\n", encoding="utf-8-sig")
    kill_coordinator(cluster)
    cluster.restart("coordinator", "--token-file", tmp_path / "token")
    cluster.wait()
    for wrong in ("", "Bearer ", f"Bearer {TOKEN[:-1]}0", f"Bearer {TOKEN}0", TOKEN):
        assert request(url, "/api/faults", CUT, {"Authorization": wrong}).status == 401
    assert request(url, "/api/faults", CUT, {**bearer, "Origin": "http://a.example"}).status == 403
    assert not proxied(cluster, "a0", "a1")["cut"]
    assert request(url, "/api/faults", CUT, bearer).status == 200
    assert proxied(cluster, "a0", "a1")["cut"]
    assert TOKEN not in cluster.log() + request(url, "/api/view").text


def test_under_tls_the_controls_need_the_operators_key(up, tmp_path):
    path, certs, own = write_pair(tmp_path), tmp_path / "certs", tmp_path / "own"
    pushsum("certs", path, "-o", certs)
    cluster = up(path, "--tls", certs)
    url = cluster.info["dashboard"]
    assert request(url, "/api/faults", CUT).status == 200

    shutil.copytree(certs, own, ignore=shutil.ignore_patterns("operator.*"))
    kill_coordinator(cluster)
    command = cluster.commands["coordinator"]
    command[command.index("--tls") + 1] = own
    cluster.restart("coordinator")
    eventually(lambda: is_listening(url))
    assert "operator.key" in get_json(url, "/api/view")["controls"]["refusal"]
    assert request(url, "/api/faults", {**CUT, "cut": False}).status == 403
    assert [link["cut"] for link in get_json(url, "/api/faults")["links"]] == [True, False]


def test_it_refuses_to_start_with_a_bad_token_or_address(cluster_file, tmp_path):
    path = cluster_file(agents=[{"id": "a", "address": free_address()}], topology={"kind": "ring"})

    def error(code, *flags):
        return program("pushsum-coordinator", "--config", path, "--listen", free_address(),
                       "--dashboard", *flags, code=code).stderr

    token = tmp_path / "token"
    assert str(token) in error(2, free_address(), "--token-file", token)
    for text in ("", "short", "two words in a long line"):
        token.write_text(text)
        assert "openssl rand" in error(2, free_address(), "--token-file", token)
    assert "--insecure" in error(2, "0.0.0.0:0")
    with socket.create_server(("127.0.0.1", 0), reuse_port=True) as other:
        assert "already in use" in error(1, f"127.0.0.1:{other.getsockname()[1]}")


def test_a_frozen_proxy_stops_neither_the_view_nor_the_coordinator(up, tmp_path):
    cluster = up(write_pair(tmp_path))
    url = cluster.info["dashboard"]
    cluster.wait()
    os.kill(cluster.pids["proxy"], signal.SIGSTOP)
    try:
        with connect(url) as waiting:
            waiting.sendall(b"GET /api/faults HTTP/1.1\r\nHost: localhost\r\n\r\n")
            assert eventually(lambda: get_json(url, "/api/view")["status"])["agents"]
            cluster.kill("coordinator", signal.SIGTERM)
            # Had it waited for the proxy, it would have answered that the proxy does not.
            with contextlib.suppress(ConnectionError):
                assert waiting.recv(100) == b""
    finally:
        os.kill(cluster.pids["proxy"], signal.SIGCONT)


def test_the_view_of_a_long_vector_is_short(up, cluster_file, tmp_path):
    rows = [",".join([name, *[value] * 5000]) for name, value in (("a", "1"), ("b", "2"))]
    (tmp_path / "inputs.csv").write_text("\n".join(rows))
    url = up(cluster_file(inputs="inputs.csv", topology={"links": ["a <-> b"]})).info["dashboard"]
    eventually(lambda: (get_json(url, "/api/view")["status"] or {}).get("state") == "converged")
    view = get_json(url, "/api/view")
    assert view["dimension"] == 5000
    assert view["status"]["estimate"] == pytest.approx([1.5] * 8)
    assert [len(agent["estimate"]) for agent in view["status"]["agents"]] == [8, 8]


@pytest.mark.parametrize("host", ["dash.example", "Dash.Example:8443", "127.0.0.1:7380"])
def test_behind_a_reverse_proxy_the_public_url_works_and_no_other(up, tmp_path, host):
    """A reverse proxy passes the Host on with or without its port, or puts its own."""
    (tmp_path / "token").write_text(TOKEN)
    cluster = up(write_pair(tmp_path), "--dashboard-url", "https://dash.example:8443/pushsum/",
                 "--dashboard-url", "HTTPS://second.example:443", "--token-file",
                 tmp_path / "token")
    url = cluster.info["dashboard"]

    def change(origin, token=TOKEN, host=host):
        return request(url, "/api/faults", CUT, {"Host": host, "Origin": origin,
                                                 "Authorization": f"Bearer {token}"}).status
    assert request(url, "/api/view", headers={"Host": host}).status == 200
    assert request(url, "/api/view", headers={"Host": "dash.example.org"}).status == 403
    for origin in ("https://elsewhere.example", "http://dash.example:8443", "https://dash.example"):
        assert change(origin) == 403
    assert change("https://dash.example:8443", token="wrong") == 401
    assert not proxied(cluster, "a0", "a1")["cut"]
    assert change("https://dash.example:8443") == change("https://second.example") == 200
    assert proxied(cluster, "a0", "a1")["cut"]


def test_a_public_url_must_be_one_and_its_controls_need_a_token(up, tmp_path):
    path = write_pair(tmp_path)
    refusal = program("pushsum-coordinator", "--config", path, "--dashboard", free_address(),
                      "--dashboard-url", "dash.example", code=2, timeout=60)
    assert "'dash.example' is not a URL" in refusal.stderr
    cluster = up(path, "--dashboard-url", "https://dash.example")
    reply = request(cluster.info["dashboard"], "/api/faults", CUT)
    assert reply.status == 403 and "--token-file" in reply.text
