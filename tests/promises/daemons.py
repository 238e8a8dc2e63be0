"""A cluster started by hand, so that each of its programs can be of either version."""

import json
import signal
import subprocess

from harness import (BIN, agents_of, assert_no_sanitizer_report, eventually, free_address, program,
                     write_cluster)


class Daemons:
    """A version is a folder of programs. `cli` is the version that gives the commands."""

    def __init__(self, folder, inputs, **sections):
        folder.mkdir()
        self.folder = folder
        self.cli = BIN
        self.tls = []
        self.processes = {}
        agents = [{**agent, "address": free_address()} for agent in agents_of(inputs)]
        others = ["coordinator", "proxy"] if "faults" in sections else ["coordinator"]
        roles = {name: {"address": free_address()} for name in others}
        self.ids = [agent["id"] for agent in agents]
        self.addresses = {agent["id"]: agent["address"] for agent in agents}
        self.addresses.update({name: role["address"] for name, role in roles.items()})
        self.metrics = {name: free_address() for name in self.addresses}
        self.dashboard = free_address()
        sections.setdefault("topology", {"kind": "complete"})
        self.path = write_cluster(folder / "cluster.yaml", agents=agents, **roles, **sections)

    def start(self, name, version):
        if name in self.ids:
            command = [version / "pushsum-agentd", "--id", name, "--state-dir", self.folder / name]
        elif name == "coordinator":
            command = [version / "pushsum-coordinator", "--dashboard", self.dashboard]
        else:
            command = [version / "pushsum-proxy"]
        with open(self.folder / "log", "a") as log:
            self.processes[name] = subprocess.Popen(
                [*command, "--config", self.path, "--metrics", self.metrics[name], *self.tls],
                stderr=log)

    def start_all(self, version, **exceptions):
        for name in self.addresses:
            self.start(name, exceptions.get(name, version))
        for name in self.addresses:
            self.await_serving(name)
        return self

    def await_serving(self, name):
        who = {"coordinator": [], "proxy": ["--proxy"]}.get(name, ["--agent", name])

        def serves():
            assert self.processes[name].poll() is None, self.log()
            return program(self.cli / "pushsum", "health", self.addresses[name], *who, *self.tls,
                           code=None).returncode == 0
        eventually(serves)

    def stop(self, name, how=signal.SIGTERM):
        self.processes[name].send_signal(how)
        self.processes[name].wait(timeout=60)

    def replace(self, name, version):
        self.stop(name)
        self.start(name, version)
        self.await_serving(name)

    def json(self, *args):
        return json.loads(program(self.cli / "pushsum", *args, "--json", "--coordinator",
                                  self.addresses["coordinator"], *self.tls).stdout)

    def wait(self):
        return self.json("wait", "--timeout", "150s")

    def until(self, condition):
        """The first status that meets the condition."""
        return eventually(lambda: condition(status := self.json("status")) and status)

    def log(self):
        return (self.folder / "log").read_text(errors="replace")

    def close(self):
        for process in self.processes.values():
            process.terminate()
        for process in self.processes.values():
            process.wait(timeout=60)
        if self.processes:
            assert_no_sanitizer_report(self.log())
