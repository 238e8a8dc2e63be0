"""Runs the built programs as a user would."""

import json
import os
import signal
import socket
import subprocess
import time
from fractions import Fraction
from pathlib import Path

import yaml

ROOT = Path(__file__).resolve().parent.parent
BIN = Path(os.environ.get("PUSHSUM_BIN", ROOT / "build" / "bin")).resolve()
EIGHT = [21.5, 19.0, 23.25, -18.75, 31.0, 12.1, 17.5, 24.3]


def write_cluster(path, **sections):
    path.write_text(yaml.safe_dump(sections, allow_unicode=True, sort_keys=False))
    return path


def agents_of(inputs):
    return [{"id": f"a{i}", "input": value} for i, value in enumerate(inputs)]


def leaky_chain(agents):
    """The links of a chain whose agents all also send to the first, which starves gossip."""
    return ([f"{i} -> {i + 1}" for i in range(agents - 1)]
            + [f"{i} -> 0" for i in range(1, agents)])


def mean(values):
    """The exact mean, rounded once."""
    return float(sum(map(Fraction, values)) / len(values))


def program(name, *args, code=0, timeout=180, **options):
    done = subprocess.run([BIN / name, *map(str, args)], capture_output=True, text=True,
                          timeout=timeout, **options)
    assert code is None or done.returncode == code, done.stdout[-2000:] + done.stderr[-4000:]
    assert_no_sanitizer_report(done.stderr)
    return done


def pushsum(*args, **options):
    return program("pushsum", *args, **options)


def pushsum_json(*args, **options):
    return json.loads(pushsum(*args, "--json", **options).stdout)


def grpcurl(address, method, request=None, flags=("-plaintext",), code=0):
    """Calls a method by reflection; returns the reply, or the error text if one is expected."""
    data = request if isinstance(request, str) else json.dumps(request or {})
    done = subprocess.run(["grpcurl", *map(str, flags), "-max-time", "30", "-d", "@", address,
                           method], input=data, capture_output=True, text=True, timeout=60)
    assert (done.returncode == 0) == (code == 0), done.stdout + done.stderr
    return json.loads(done.stdout) if code == 0 else done.stderr


def assert_no_sanitizer_report(log):
    assert "Sanitizer" not in log and "runtime error:" not in log, log[-8000:]


def assert_estimates(status, expected, ids=None, tolerance=1e-9):
    """Every agent, or each of `ids`, is within the relative tolerance of `expected`."""
    expected = expected if isinstance(expected, list) else [expected]
    agents = [a for a in status["agents"] if ids is None or a["id"] in ids]
    assert len(agents) == len(status["agents"] if ids is None else ids) > 0
    for agent in agents:
        assert len(agent["estimate"]) == len(expected), agent
        for got, want in zip(agent["estimate"], expected):
            assert abs(got - want) <= tolerance * abs(want), (agent["id"], got, want)


def eventually(condition, timeout=120):
    """Polls until the condition returns something true, and returns that."""
    deadline = time.monotonic() + timeout
    while not (result := condition()):
        assert time.monotonic() < deadline, "the condition never held"
        time.sleep(0.02)
    return result


def is_running(pid):
    try:
        return Path(f"/proc/{pid}/stat").read_text().rsplit(")", 1)[1].split()[0] != "Z"
    except OSError:
        return False


def threads_of(pid):
    try:
        return os.listdir(f"/proc/{pid}/task")
    except OSError:
        return []


_reserved = []


def free_address():
    """A loopback port that stays reserved for a daemon until the tests end."""
    holder = socket.socket()
    holder.bind(("127.0.0.1", 0))
    holder.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
    _reserved.append(holder)
    return f"127.0.0.1:{holder.getsockname()[1]}"


class Cluster:
    """A `pushsum up`, with the means to query it and to kill and restart its programs."""

    def __init__(self, path, log_path, flags=()):
        self.log_path = log_path
        self.extra = []
        self.commands = {}
        flags = list(map(str, flags))
        self.tls = flags[flags.index("--tls"):][:2] if "--tls" in flags else []
        self.process = self.spawn([BIN / "pushsum", "up", path, "--json", "--coordinator",
                                   "127.0.0.1:0", *flags], stdout=subprocess.PIPE)
        line = self.process.stdout.readline()
        assert line, self.log()
        self.info = json.loads(line)
        self.coordinator = self.info["coordinator"]
        self.agents = {agent["id"]: agent for agent in self.info["agents"]}
        self.pids = {name: agent["pid"] for name, agent in self.agents.items()}
        for name in ("coordinator", "proxy"):
            if name in self.info:
                self.pids[name] = self.info[f"{name}_pid"]

    def spawn(self, command, **options):
        with open(self.log_path, "a") as log:
            self.extra.append(subprocess.Popen(command, stderr=log, **options))
        return self.extra[-1]

    def log(self):
        return self.log_path.read_text(errors="replace")

    def run(self, *args, **options):
        return pushsum(*args, "--coordinator", self.coordinator, *self.tls, **options)

    def json(self, *args, **options):
        return json.loads(self.run(*args, "--json", **options).stdout)

    def status(self):
        return self.json("status")

    def wait(self):
        return self.json("wait", "--timeout", "150s")

    def until(self, state, condition=lambda status: True):
        """The first status in this state that meets the condition."""
        def look():
            status = self.status()
            return status["state"] == state and condition(status) and status
        return eventually(look)

    def kill(self, name, how=signal.SIGKILL):
        pid = self.pids[name]
        self.commands[name] = Path(f"/proc/{pid}/cmdline").read_text().split("\0")[:-1]
        os.kill(pid, how)
        # Its ports and locks go with its last thread.
        eventually(lambda: not is_running(pid) and len(threads_of(pid)) <= 1)

    def restart(self, name, *flags):
        self.pids[name] = self.spawn([*self.commands[name], *map(str, flags)]).pid

    def close(self):
        for process in self.extra:
            process.terminate()
            process.send_signal(signal.SIGCONT)
        for process in self.extra:
            process.communicate(timeout=60)
        assert_no_sanitizer_report(self.log())
