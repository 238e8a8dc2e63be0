"""A machine that runs two agents and the coordinator as docs/deploy.md describes."""

import json

from docker_engine import call, docker
from harness import eventually

NORTH, SOUTH, COORDINATOR = UNITS = [
    "pushsum-agentd@north", "pushsum-agentd@south", "pushsum-coordinator"]
# Docker gives a container its own part of the cgroup tree, but read-only.
INIT = """for tree in $(findmnt --list --noheadings --types cgroup,cgroup2 --output TARGET); do
  mount -o remount,bind,rw $tree
done
mount --make-rshared /
exec /sbin/init"""


class Machine:
    def __init__(self, name, image, packages):
        self.name, self.packages = name, packages
        # The units' sandbox needs SYS_ADMIN, and the tests add addresses with NET_ADMIN.
        docker("create", f"--name={name}", "--network=none", "--cgroupns=private",
               "--cap-add=SYS_ADMIN", "--cap-add=NET_ADMIN", "--tmpfs=/run", "--tmpfs=/run/lock",
               *(f"--volume={path}:/{which}.deb:ro" for which, path in packages.items()),
               image, "sh", "-c", INIT)

    def boot(self):
        docker("start", self.name)
        eventually(lambda: self.run("systemctl is-system-running --wait", check=False)
                   in ("running", "degraded"))

    def reboot(self):
        docker("stop", "--time=120", self.name)
        self.boot()

    def run(self, script, **options):
        return docker("exec", "--interactive", self.name, "sh", "-ec", script,
                      **{"input": "", **options})

    def succeeds(self, script):
        return call("docker", "exec", self.name, "sh", "-ec", script, check=False).returncode == 0

    def write(self, path, text):
        self.run(f"mkdir -p $(dirname {path}); cat >{path}", input=text)

    def install(self, which="new"):
        self.run(f"DEBIAN_FRONTEND=noninteractive apt-get install -y /{which}.deb")

    def write_cluster(self, north=1, hosts=("127.0.0.1", "127.0.0.1"), **sections):
        self.write("/etc/pushsum/cluster.yaml", json.dumps({
            "agents": [{"id": "north", "address": f"{hosts[0]}:7400", "input": north},
                       {"id": "south", "address": f"{hosts[1]}:7401", "input": 4}],
            "topology": {"kind": "ring"}, **sections}))

    def configure(self, **cluster):
        self.write_cluster(**cluster)
        self.write("/etc/pushsum/south.env", "PUSHSUM_LISTEN=0.0.0.0:7401\n")
        self.run("pushsum certs /etc/pushsum/cluster.yaml -o /etc/pushsum/tls")

    def start(self):
        self.run(f"systemctl enable --now {' '.join(UNITS)}")

    def show(self, unit, what):
        return self.run(f"systemctl show --value --property={what} {unit}")

    def pushsum(self, words):
        return self.run(f"pushsum {words} --tls /etc/pushsum/tls")

    def await_mean(self, mean):
        def is_served():
            reply = self.run("pushsum wait --json --timeout 10s --tls /etc/pushsum/tls",
                             check=False)
            return reply and (status := json.loads(reply))["state"] == "converged" and all(
                abs(agent["estimate"][0] - mean) <= 1e-9 * mean for agent in status["agents"])
        eventually(is_served)
