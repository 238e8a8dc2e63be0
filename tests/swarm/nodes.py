"""A swarm of Docker engines, each in namespaces of its own. The machine's engine is not used."""

import json
import os
import re
import signal
import subprocess
import tarfile
from pathlib import Path

from docker_engine import call
from harness import BIN, eventually

IMAGE = "pushsum-test"
IMAGE_USER = 65532
# An engine gets its own /run, where it would otherwise find the machine's containerd. It gets a
# resolver that leads nowhere, and its own view of /sys, in which it looks for its interfaces.
ENGINE = """hostname $1
mount -t tmpfs tmpfs /run
mkdir /run/cgroup; mount --rbind /sys/fs/cgroup /run/cgroup
mount -t sysfs sysfs /sys; mount --rbind /run/cgroup /sys/fs/cgroup
mount --bind resolv.conf /etc/resolv.conf
mkdir -p /etc/docker; mount -t tmpfs tmpfs /etc/docker
rm -f engine.pid
dockerd --config-file engine.json &
wait"""


def pack_image(path):
    """The programs and their libraries as a root file system, which saves building them again."""
    programs = [BIN / f"pushsum{name}" for name in ("", "-agentd", "-proxy", "-coordinator")]
    with tarfile.open(path, "w", dereference=True) as archive:
        for program in programs:
            archive.add(program, f"usr/local/bin/{program.name}")
        for library in set(re.findall(r"(/\S+) \(0x", call("ldd", *programs).stdout)):
            archive.add(library)
        state = tarfile.TarInfo("var/lib/pushsum")
        state.type, state.mode, state.uid = tarfile.DIRTYPE, 0o770, IMAGE_USER
        archive.addfile(state)
    return path


class Node:
    def __init__(self, hosts, k):
        self.name, self.ip, self.host = f"node{k}", hosts.ip(k), hosts.hosts[k]
        self.folder = hosts.folder / self.name
        self.cgroup = f"pushsumtest{os.getpid()}-{self.name}"
        self.folder.mkdir()
        (self.folder / "resolv.conf").write_text("nameserver 127.0.0.1\n")
        (self.folder / "engine.json").write_text(json.dumps({
            "data-root": str(self.folder / "data"), "pidfile": str(self.folder / "engine.pid"),
            "hosts": [f"unix://{self.folder}/socket"], "cgroup-parent": f"/{self.cgroup}",
            "exec-opts": ["native.cgroupdriver=cgroupfs"], "bridge": "none"}))
        self.power_on()

    def power_on(self):
        with open(self.folder / "log", "a") as log:
            self.process = subprocess.Popen(
                self.host.enter("unshare", "--mount", "--uts", "--ipc", "--pid", "--mount-proc",
                                "--kill-child", "sh", "-ec", ENGINE, "sh", self.name),
                cwd=self.folder, stdout=log, stderr=log)

    def await_engine(self):
        def answers():
            assert self.process.poll() is None, (self.folder / "log").read_text()[-4000:]
            return self.docker("version", "--format={{.Server.Version}}", check=False)
        eventually(answers)

    def power_off(self):
        """Ends the engine and all its containers at once, so that none can say goodbye."""
        if self.process.poll() is None:
            pid = self.process.pid
            os.kill(int(Path(f"/proc/{pid}/task/{pid}/children").read_text()), signal.SIGKILL)
            self.process.wait()
        # A real machine would lose these too.
        for link in json.loads(self.host.run("ip", "-json", "link")):
            if link["ifname"] not in ("lo", "eth0"):
                call(*self.host.enter("ip", "link", "delete", link["ifname"]), check=False)

    def remove(self):
        self.power_off()
        trees = Path("/sys/fs/cgroup")
        for cgroup in [*trees.glob(self.cgroup), *trees.glob(f"*/{self.cgroup}")]:
            call("find", cgroup, "-depth", "-type", "d", "-delete", check=False)
        call("rm", "-rf", self.folder / "data")

    def docker(self, *args, **options):
        return call("docker", f"--host=unix://{self.folder}/socket", *args,
                    **options).stdout.strip()

    def logs(self, container):
        return call("docker", f"--host=unix://{self.folder}/socket", "logs", "--tail=20", container,
                    check=False).stderr

    def add_image(self, archive):
        self.docker("import", f"--change=USER {IMAGE_USER}:{IMAGE_USER}",
                    "--change=ENV PATH=/usr/local/bin", archive, IMAGE)
