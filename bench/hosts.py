"""Agents on hosts of their own, with loss and rate limits that the kernel applies.

Each host is a network namespace, joined to a bridge in one more, the hub. None has a route to
anywhere else. Faults apply only between hosts, so commands that run in the hub always get through.
"""

import functools
import json
import shutil
import subprocess
from pathlib import Path
from typing import Any, Optional, Sequence

from bench.measure import BIN

HUB_V4, HUB_V6 = "10.77.0.1", "fd77::1"
BETWEEN_HOSTS = "meta l4proto {tcp, udp} meta iifname eth0"
ETHERNET_HEADER_BYTES = 14


@functools.cache
def obstacle() -> str:
    """Why there can be no hosts here, or nothing."""
    for tool in ("unshare", "nsenter", "ip", "tc", "nft"):
        if not shutil.which(tool):
            return f"{tool} is not installed"
    tried = subprocess.run(["unshare", "--net", "sh", "-c",
                            "ip link add type veth && nft add table inet probe"],
                           capture_output=True, text=True)
    return f"network namespaces need root: {tried.stderr.strip()}" if tried.returncode else ""


class Namespace:
    """It has no name to clean up, and lasts as long as the processes in it."""

    def __init__(self) -> None:
        self.holder = subprocess.Popen(["unshare", "--net", "sh", "-c", "echo; exec cat"],
                                       stdin=subprocess.PIPE, stdout=subprocess.PIPE)
        assert self.holder.stdout and self.holder.stdout.readline()

    def enter(self, *command: object) -> list[str]:
        return ["nsenter", f"--net=/proc/{self.holder.pid}/ns/net", *map(str, command)]

    def run(self, *command: object, script: str = "", timeout: float = 180) -> str:
        done = subprocess.run(self.enter(*command), input=script, capture_output=True, text=True,
                              timeout=timeout)
        if done.returncode != 0:
            raise RuntimeError(f"{command} failed: {done.stdout[-2000:]}{done.stderr[-2000:]}")
        return done.stdout


class Hosts:
    """Host k runs the agent `ak`. Use it in a `with`, which stops everything."""

    def __init__(self, folder: Path, count: int, ipv6: bool = False) -> None:
        self.folder, self.ipv6 = folder, ipv6
        self.family, self.hub_ip = ("ip6", HUB_V6) if ipv6 else ("ip", HUB_V4)
        self.programs: list[subprocess.Popen[bytes]] = []
        self.agents: dict[int, subprocess.Popen[bytes]] = {}
        self.tls: list[object] = []
        self.hub = Namespace()
        self.hosts = [Namespace() for _ in range(count)]
        mask = "/64 nodad" if ipv6 else "/24"
        self.hub.run("ip", "-batch", "-", script="\n".join([
            "link set lo up", "link add hub up type bridge",
            f"addr add {self.hub_ip}{mask} dev hub",
            *(f"link add h{k} master hub up type veth peer eth0 netns {host.holder.pid}"
              for k, host in enumerate(self.hosts))]))
        pushes = f"meta l4proto {{tcp, udp}} {self.family} daddr != {self.hub_ip}"
        for k, host in enumerate(self.hosts):
            host.run("ip", "-batch", "-", script=f"link set lo up\nlink set eth0 up\n"
                     f"addr add {self.ip(k)}{mask} dev eth0")
            host.run("nft", "-f", "-", script=f"""table inet test {{
                counter sent {{}}
                counter oversized {{}}
                chain losses {{ type filter hook input priority 0; }}
                chain counts {{
                    type filter hook output priority 0;
                    {pushes} counter name sent
                    {pushes} meta length > 1200 counter name oversized
                }}\n}}""")

    def __enter__(self) -> "Hosts":
        return self

    def __exit__(self, *_: object) -> None:
        for program in self.programs:
            program.kill()
            program.wait()
        for namespace in (self.hub, *self.hosts):
            namespace.holder.communicate()

    def ip(self, k: int) -> str:
        return f"fd77::{k + 2}" if self.ipv6 else f"10.77.0.{k + 2}"

    def address(self, k: int) -> str:
        return f"[{self.ip(k)}]:7400" if self.ipv6 else f"{self.ip(k)}:7400"

    def lose(self, share: float, links: Optional[dict[tuple[int, int], float]] = None) -> None:
        """Drops this share of the packets between hosts, or for (from, to) the one in `links`."""
        for k, host in enumerate(self.hosts):
            shares = [(self.ip(a), own) for (a, b), own in (links or {}).items() if b == k]
            rules = ["flush chain inet test losses"]
            for source, lost in [(self.hub_ip, 0.0), *shares, ("", share)]:
                rule = f"add rule inet test losses {BETWEEN_HOSTS}"
                rule += f" {self.family} saddr {source}" if source else ""
                if lost > 0:
                    rules.append(f"{rule} numgen random mod 1000 <= {round(1000 * lost) - 1} drop")
                rules.append(f"{rule} accept")
            host.run("nft", "-f", "-", script="\n".join(rules))

    def limit(self, rate: str) -> None:
        """Limits all that each host sends, with a queue of 200 ms."""
        for host in self.hosts:
            host.run("tc", "qdisc", "replace", "dev", "eth0", "root", "tbf", "rate", rate,
                     "burst", "4kb", "latency", "200ms")

    def counter(self, k: int, name: str) -> dict[str, int]:
        listed = json.loads(self.hosts[k].run("nft", "-j", "list", "counter", "inet", "test", name))
        return dict(listed["nftables"][-1]["counter"])

    def bytes_sent(self, k: int) -> int:
        """What the host has sent to other hosts, with every header from Ethernet's on."""
        sent = self.counter(k, "sent")
        return sent["bytes"] + ETHERNET_HEADER_BYTES * sent["packets"]

    def write(self, inputs: Sequence[object], **sections: Any) -> Path:
        agents = [{"id": f"a{k}", "address": self.address(k)} |
                  ({} if value is None else {"input": value})
                  for k, value in enumerate(inputs)]
        path = self.folder / "cluster.yaml"
        path.write_text(json.dumps({"agents": agents, **sections}))
        return path

    def spawn(self, where: Namespace, *command: object) -> "subprocess.Popen[bytes]":
        """With a file named `hosts` in the folder, the program takes that for /etc/hosts."""
        if (names := self.folder / "hosts").exists():
            command = ("unshare", "--mount", "sh", "-c",
                       'mount --bind "$0" /etc/hosts && exec "$@"', names, *command)
        with open(self.folder / "log", "a") as log:
            self.programs.append(subprocess.Popen(where.enter(
                *command, "--config", self.folder / "cluster.yaml", *self.tls), stderr=log))
        return self.programs[-1]

    def start_agent(self, k: int, host: Optional[int] = None) -> None:
        self.agents[k] = self.spawn(
            self.hosts[k if host is None else host], BIN / "pushsum-agentd", "--id", f"a{k}",
            "--listen", "[::]:7400" if self.ipv6 else "0.0.0.0:7400",
            *([] if self.tls else ["--insecure"]))

    def start(self, inputs: Sequence[object], tls: bool = False, **sections: Any) -> None:
        path = self.write(inputs, **sections)
        if tls:
            self.hub.run(BIN / "pushsum", "certs", path, "-o", self.folder / "certs")
            self.tls = ["--tls", self.folder / "certs"]
        for k in range(len(inputs)):
            self.start_agent(k)

    def pushsum(self, *words: object) -> str:
        return self.hub.run(BIN / "pushsum", *words, *self.tls)
