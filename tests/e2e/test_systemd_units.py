"""The units' command lines, expanded as systemd would and run without it."""

import os
import re
import shutil
import subprocess

import pytest

from harness import BIN, ROOT, assert_estimates, free_address, pushsum, pushsum_json

UNITS = ROOT / "packaging/systemd"


def start_unit(name, instance, root, **variables):
    """Runs a unit with `root` in place of /, giving it just the credentials that it names."""
    credentials = root / f"credentials-{instance}"
    credentials.mkdir()
    text = (UNITS / name).read_text().replace("\\\n", " ").replace("/etc/", f"{root}/etc/")
    for specifier, value in {"%i": instance, "%d": credentials, "%S": root / "state"}.items():
        text = text.replace(specifier, str(value))
    for credential, source in re.findall(r"(?m)^LoadCredential=(.*?):(.*)", text):
        if os.path.exists(source) or f"SetCredential={credential}:" not in text:
            shutil.copy(source, credentials / credential)
    defaults = dict(pair.split("=") for pair in re.search("Environment=(.*)", text)[1].split())
    command = re.search("ExecStart=(.*)", text)[1]
    return subprocess.Popen(["/bin/sh", "-c", f"exec {command}"],
                            env={**os.environ, "PATH": str(BIN), **defaults, **variables})


@pytest.mark.parametrize("transport", ["grpc", "udp"])
def test_the_units_make_a_cluster(cluster_file, tmp_path, transport):
    north, south, coordinator = free_address(), free_address(), free_address()
    tls = tmp_path / "etc/pushsum/tls"
    tls.parent.mkdir(parents=True)
    topology = {"kind": "ring", "transport": transport}
    path = cluster_file("etc/pushsum/cluster.yaml", topology=topology, agents=[
        {"id": "north-1", "address": north}, {"id": "south", "address": south}])
    pushsum("certs", path, "-o", tls)
    agent = "pushsum-agentd@.service"
    units = [
        start_unit(agent, "north-1", tmp_path, PUSHSUM_LISTEN=north, PUSHSUM_FLAGS="--input 1"),
        start_unit(agent, "south", tmp_path, PUSHSUM_LISTEN=south, PUSHSUM_FLAGS="--input 4"),
        start_unit("pushsum-coordinator.service", "", tmp_path, PUSHSUM_LISTEN=coordinator,
                   PUSHSUM_FLAGS="--dashboard off")]
    try:
        assert_estimates(pushsum_json("wait", "--coordinator", coordinator, "--tls", tls), 2.5)
    finally:
        for unit in units:
            unit.terminate()
    assert [unit.wait(60) for unit in units] == [0, 0, 0]
    assert list((tmp_path / "state/pushsum/north-1").iterdir())


@pytest.mark.skipif(not shutil.which("systemd-analyze"), reason="systemd is not installed")
def test_systemd_accepts_them(tmp_path):
    for unit in UNITS.iterdir():
        (tmp_path / unit.name).write_text(unit.read_text().replace("Start=", f"Start={BIN}/"))
    done = subprocess.run(["systemd-analyze", "verify", *tmp_path.iterdir()],
                          capture_output=True, text=True)
    assert (done.returncode, "pushsum" in done.stderr) == (0, False), done.stderr
