"""Drives the Docker engine and Compose as a user would."""

import json
import os
import shutil
import subprocess

from harness import ROOT, eventually, pushsum

# Everything that the suite starts carries this name, so that it can all be removed.
PROJECT = f"pushsumtest{os.getpid()}"
# Generated fleets keep clear of a cluster on the default ports.
BASE_PORT = 7600
AGENT_PORT = BASE_PORT + 100


def call(*command, check=True, timeout=300, **options):
    done = subprocess.run([*map(str, command)], capture_output=True, text=True, timeout=timeout,
                          **options)
    assert done.returncode == 0 or not check, done.stdout[-4000:] + done.stderr[-4000:]
    return done


def docker(*args, **options):
    return call("docker", *args, **options).stdout.strip()


def inspect(name):
    return json.loads(docker("inspect", name))[0]


def has_engine():
    return bool(shutil.which("docker")) and call("docker", "info", check=False).returncode == 0


def ensure_base_image():
    """Debian 12, bootstrapped here so that nothing is pulled, and kept for the next run."""
    tag = "pushsum-test-base"
    if not docker("images", "-q", tag):
        call(ROOT / "scripts/base-image", tag, timeout=1800)
    return tag


def compose_program():
    """$PUSHSUM_COMPOSE, the Compose plugin or docker-compose; None if there is none."""
    if chosen := os.environ.get("PUSHSUM_COMPOSE"):
        return [chosen]
    if call("docker", "compose", "version", check=False).returncode == 0:
        return ["docker", "compose"]
    return ["docker-compose"] if shutil.which("docker-compose") else None


def remove_everything():
    for kind, listing, force in (("container", "-aq", ["-f"]), ("network", "-q", []),
                                 ("volume", "-q", [])):
        if found := docker(kind, "ls", listing, "--filter", f"name={PROJECT}").split():
            docker(kind, "rm", *force, *found)


class Fleet:
    """The containers of one compose.yaml."""

    def __init__(self, folder, image, flags=()):
        self.folder = folder
        self.image = image
        self.flags = flags
        self.program = compose_program()
        self.network = f"{PROJECT}_default"

    def __enter__(self):
        try:
            self.compose("up", "-d")
        except BaseException:
            remove_everything()
            raise
        return self

    def __exit__(self, *_):
        # pytest shows this for a test that failed.
        for container in self.containers():
            print(call("docker", "logs", "--tail", 30, container, check=False).stderr)
        remove_everything()

    def compose(self, *args, environment=(), **options):
        return call(*self.program, "-p", PROJECT, *args, cwd=self.folder, **options,
                    env={**os.environ, "PUSHSUM_IMAGE": self.image, "COMPOSE_HTTP_TIMEOUT": "300",
                         **dict(environment)}).stdout

    def containers(self, *labels):
        labels = [f"project={PROJECT}", *labels]
        return docker("ps", "-aq", *(f"--filter=label=com.docker.compose.{label}"
                                     for label in labels)).split()

    def container(self, service):
        [found] = self.containers(f"service={service}")
        return found

    def address(self, service):
        return inspect(self.container(service))["NetworkSettings"]["Networks"][self.network][
            "IPAddress"]

    def run(self, *args, **options):
        return pushsum(*args, *self.flags, **options)

    def until(self, state):
        """The next answer in this state: converged or partial."""
        def look():
            reply = self.run("wait", "--partial", "--json", code=None).stdout
            return reply and (status := json.loads(reply))["state"] == state and status
        return eventually(look, timeout=120)

    def until_healthy(self):
        containers = self.containers()
        eventually(lambda: set(docker("inspect", "-f", "{{.State.Health.Status}}",
                                      *containers).split()) == {"healthy"}, timeout=120)
