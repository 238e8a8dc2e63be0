"""--state-dir."""

import re
import resource
import shutil
import struct
import subprocess
import zlib

import pytest

from harness import BIN, ROOT, assert_estimates, free_address, program, write_cluster

# Written by format version 1: agent north of greenhouse, configured with 21.5 and set to 30.
FIXTURE = ROOT / "tests" / "fixtures" / "state-v1"


@pytest.fixture
def write(tmp_path):
    return lambda north=21.5: write_cluster(
        tmp_path / "cluster.yaml", name="greenhouse", topology={"kind": "ring"},
        agents=[{"id": "north", "input": north}, {"id": "south", "input": 10}])


@pytest.fixture
def state(tmp_path):
    (tmp_path / "state" / "agent-north").mkdir(parents=True)
    return tmp_path / "state" / "agent-north" / "state"


def refusal(path, state):
    return program("pushsum-agentd", "--config", path, "--id", "north", "--listen", free_address(),
                   "--state-dir", state.parent, code=2).stderr


def test_an_input_survives_kill_9_until_the_file_gives_another(write, up, state):
    cluster = up(write(), "--state-dir", state.parent.parent)
    cluster.run("set", "north", 30)
    cluster.kill("north")
    cluster.restart("north")
    assert_estimates(cluster.wait(), 20)
    cluster.kill("north")
    write(north=2)
    cluster.restart("north")
    assert_estimates(cluster.wait(), 6)


def test_a_file_of_version_1_opens(write, up, state):
    shutil.copy(FIXTURE, state)
    assert_estimates(up(write(), "--state-dir", state.parent.parent).wait(), 20)


def test_the_format_is_as_documented(write, up, state):
    up(write(), "--state-dir", state.parent.parent).run("set", "north", 30)
    data = state.read_bytes()
    assert data[:12] == b"PUSHSUM\n\1\0\0\0"
    assert data[-4:] == struct.pack("<I", zlib.crc32(data[:-4]))
    assert b"\x22\x08" + struct.pack("<d", 30) in data
    assert state.stat().st_mode & 0o777 == 0o600


def test_a_second_daemon_is_locked_out(write, up, state):
    up(write(), "--state-dir", state.parent.parent)
    assert "another pushsum-agentd is using it" in refusal(write(), state)


def resealed(data):
    return data[:-4] + struct.pack("<I", zlib.crc32(data[:-4]))


@pytest.mark.parametrize("spoil, message", [
    (lambda data: b"", "damaged"),
    (lambda data: data[:-7], "checksum"),
    (lambda data: data[:30] + bytes([data[30] ^ 1]) + data[31:], "checksum"),
    (lambda data: resealed(data[:8] + b"\2" + data[9:]), "newer pushsum"),
    (lambda data: resealed(data.replace(b"greenhouse", b"lighthouse")), "cluster 'lighthouse'"),
    (lambda data: resealed(data.replace(b"north", b"south")), "agent 'south'")])
def test_an_unusable_file_is_explained_and_left_alone(write, state, spoil, message):
    spoiled = spoil(FIXTURE.read_bytes())
    state.write_bytes(spoiled)
    error = refusal(write(), state)
    assert message in error and str(state) in error
    assert state.read_bytes() == spoiled


def test_a_full_disk_refuses_the_input_and_keeps_the_state(write, up, state):
    cluster = up(write(), "--state-dir", state.parent.parent)
    cluster.run("set", "north", 30)
    before = state.read_bytes()
    unlimited = resource.prlimit(cluster.pids["north"], resource.RLIMIT_FSIZE)
    resource.prlimit(cluster.pids["north"], resource.RLIMIT_FSIZE, (20, unlimited[1]))
    error = cluster.run("set", "north", 50, code=1).stderr
    assert "the input is unchanged" in error and "free some space" in error
    assert state.read_bytes() == before and list(state.parent.iterdir()) == [state]
    assert_estimates(cluster.wait(), 20)
    resource.prlimit(cluster.pids["north"], resource.RLIMIT_FSIZE, unlimited)
    cluster.run("set", "north", 50)
    assert_estimates(cluster.wait(), 30)


def test_a_state_outlasts_a_change_in_how_accents_are_spelled(cluster_file, up, tmp_path):
    def start(name):
        path = cluster_file(agents=[{"id": "a", "input": 1}])
        path.write_text(f"name: {name}\n{path.read_text()}")
        return up(path, "--state-dir", tmp_path / "state")

    first = start("caf\u00e9")
    first.run("set", "a", 30)
    first.close()
    assert_estimates(start("cafe\u0301").wait(), 30)


@pytest.mark.parametrize("command", ["agentd", "certs", "compose"])
def test_every_new_folder_is_synced_into_its_parent(write, tmp_path, command):
    folder = tmp_path.resolve() / "new" / "newer"
    # The agent cannot listen there without TLS, so it ends once it has saved its state.
    words = {"agentd": ["pushsum-agentd", "--config", write(), "--id", "north", "--listen",
                        "0.0.0.0:0", "--state-dir"],
             "certs": ["pushsum", "certs", write(), "-o"],
             "compose": ["pushsum", "compose", write(), "-o"]}[command]
    subprocess.run(["strace", "-fy", "-e", "trace=fsync", "-o", tmp_path / "calls", BIN / words[0],
                    *words[1:], folder], capture_output=True, timeout=120)
    synced = set(re.findall(r"fsync\(\d+<(.*?)>", (tmp_path / "calls").read_text()))
    assert {str(folder), str(folder.parent), str(folder.parent.parent)} <= synced
