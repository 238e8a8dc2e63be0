"""What the daemons tell a service manager. tests/systemd runs them under the real one."""

import ctypes
import os
import signal
import socket
import subprocess
from pathlib import Path

import pytest

from harness import BIN, agents_of, free_address, program, pushsum, threads_of
from own_ca import DAY, OwnCa

PTRACE_DETACH, PTRACE_SEIZE, PTRACE_INTERRUPT, WAIT_FOR_THREADS = 17, 0x4206, 0x4207, 0x40000000
DAEMONS = {"agentd": ["--id", "a0"], "proxy": [], "coordinator": ["--dashboard", "off"]}
PAIR = {"agents": agents_of([1, 2]), "topology": {"kind": "ring"}}
BARE = {"agents": ["a0", "a1"], "topology": {"kind": "ring"}}


class Manager:
    def __init__(self):
        self.socket = socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM)
        self.socket.bind("")
        self.environment = {**os.environ, "WATCHDOG_USEC": "500000",
                            "NOTIFY_SOCKET": "@" + self.socket.getsockname()[1:].decode()}
        self.daemons = []

    def start(self, name, *flags):
        self.daemons.append(subprocess.Popen([BIN / f"pushsum-{name}", *DAEMONS[name], *flags],
                                             env=self.environment))
        return self.daemons[-1]

    def next(self, timeout=120):
        self.socket.settimeout(timeout)
        try:
            return self.socket.recv(4096).decode()
        except TimeoutError:
            return None

    def expect(self, start):
        for _ in range(5000):
            if (text := self.next()) != "WATCHDOG=1" or start == text:
                break
        assert text and text.startswith(start)
        return text


@pytest.fixture
def manager():
    manager = Manager()
    yield manager
    for daemon in manager.daemons:
        daemon.kill()
        daemon.wait()
    manager.socket.close()


@pytest.fixture
def pair(cluster_file):
    agents = [{**agent, "address": free_address()} for agent in PAIR["agents"]]
    return cluster_file(agents=agents, topology=PAIR["topology"])


@pytest.mark.parametrize("name", DAEMONS)
def test_a_daemon_says_that_it_is_ready_alive_and_stopping(manager, pair, name):
    address = free_address()
    daemon = manager.start(name, "--config", pair, "--listen", address)
    manager.expect("READY=1")
    pushsum("health", address)
    for _ in range(2):
        manager.expect("WATCHDOG=1")

    pair.write_text('"a\\nREADY=1": 1')
    daemon.send_signal(signal.SIGHUP)
    assert "\n" not in manager.expect("STATUS=the last reload failed")
    daemon.terminate()
    manager.expect("STOPPING=1")
    assert daemon.wait(120) == 0


def test_the_watchdog_starves_while_the_event_loop_alone_is_frozen(manager, pair):
    pid = manager.start("agentd", "--config", pair).pid
    manager.expect("READY=1")
    manager.expect("WATCHDOG=1")
    # A thread that the loop starts has its name too.
    loop = min((int(Path(f"/proc/{pid}/task/{thread}/stat").read_text().split()[21]), int(thread))
               for thread in threads_of(pid)
               if Path(f"/proc/{pid}/task/{thread}/comm").read_text() == "loop\n")[1]
    ptrace = ctypes.CDLL(None).ptrace
    if ptrace(PTRACE_SEIZE, loop, None, None) != 0:
        pytest.skip("this machine does not let a process trace its child")
    try:
        ptrace(PTRACE_INTERRUPT, loop, None, None)
        os.waitpid(loop, WAIT_FOR_THREADS)
        # The socket may hold some that were sent before.
        assert any(manager.next(timeout=1) is None for _ in range(100))
    finally:
        ptrace(PTRACE_DETACH, loop, None, None)
    manager.expect("WATCHDOG=1")


def exit_status(manager, name, *flags):
    """Under a service manager and by hand."""
    return [program(f"pushsum-{name}", *DAEMONS[name], *flags, code=None, env=environment)
            .returncode for environment in ({**manager.environment, "WATCHDOG_USEC": ""}, None)]


@pytest.mark.parametrize("name, flags, sections", [
    ("agentd", ["--tls", "absent"], PAIR),
    ("agentd", ["--state-dir", "/proc/absent/state"], PAIR),
    ("agentd", ["--state-dir", "/proc"], PAIR),
    ("agentd", ["--listen", "[fe80::1%absent0]:7400", "--insecure"], PAIR),
    ("agentd", [], {**PAIR, "topology": {"file": "absent/links.csv"}}),
    ("agentd", [], {**BARE, "inputs": "absent/inputs.csv"}),
    ("agentd", ["--data", "absent/rows.svm"],
     {**BARE, "task": {"kind": "minimize", "cost": {"loss": "logistic", "l2": 0.1}}}),
    ("coordinator", [], None),
    ("proxy", [], None),
    ("agentd", [], None),
])
def test_what_may_yet_appear_is_not_final(manager, cluster_file, tmp_path, name, flags, sections):
    path = cluster_file(**sections) if sections else tmp_path / "absent/cluster.yaml"
    assert exit_status(manager, name, "--config", path, *flags) == [1, 2]
    assert "absent" in (told := manager.expect("STATUS=")) or "/proc" in told


@pytest.mark.parametrize("days, status", [((1, 2), 1), ((-2, -1), 2)])
def test_a_clock_that_is_behind_is_not_final_but_expiry_is(manager, pair, tmp_path, days, status):
    certs = OwnCa(tmp_path / "ca").issue(tmp_path / "certs", "agent-a0", start=days[0] * DAY,
                                         end=days[1] * DAY)
    assert exit_status(manager, "agentd", "--config", pair, "--tls", certs) == [status, 2]


@pytest.mark.parametrize("name", DAEMONS)
def test_a_mistake_in_the_file_is_final(manager, cluster_file, name):
    path = cluster_file(agents=PAIR["agents"], topology={"kind": "rign"})
    assert exit_status(manager, name, "--config", path) == [2, 2]
