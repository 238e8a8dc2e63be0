"""A real Mosquitto on a loopback port, and its command-line clients."""

import getpass
import os
import shutil
import subprocess

from harness import eventually, free_address
from web import is_listening


def client(name, flags, *args, **options):
    return subprocess.run([name, "-h", "127.0.0.1", *map(str, [*flags, *args])],
                          capture_output=True, timeout=60, **options)


def retained(flags, topic):
    """The topic's retained message, or else the next to come within a second, or else ""."""
    return client("mosquitto_sub", flags, "-t", topic, "-C", 1, "-W", 1, "-N").stdout.decode()


class Broker:
    """`flags` are what its clients need. It keeps nothing across a restart."""

    def __init__(self, folder, settings="allow_anonymous true", flags=()):
        self.address = free_address()
        port = self.address.split(":")[1]
        self.flags = ["-p", port, *flags]
        self.config = folder / "mosquitto.conf"
        self.config.write_text(f"user {getpass.getuser()}\nlog_dest none\n"
                               f"listener {port} 127.0.0.1\n{settings}\n")
        self.start()

    def start(self):
        program = shutil.which("mosquitto", path=os.environ["PATH"] + ":/usr/sbin")
        self.process = subprocess.Popen([program, "-c", self.config])
        eventually(lambda: self.process.poll() is not None or is_listening(self.address))
        assert self.process.poll() is None

    def kill(self):
        self.process.kill()
        self.process.wait()

    def publish(self, topic, payload, *flags):
        data = payload if isinstance(payload, bytes) else str(payload).encode()
        done = client("mosquitto_pub", self.flags, "-t", topic, "-q", 1, "-s", *flags, input=data)
        assert done.returncode == 0, done.stderr

    def retained(self, topic):
        return retained(self.flags, topic)

    def all_retained(self, topics):
        done = client("mosquitto_sub", self.flags, "-t", topics, "-W", 1, "-v")
        return dict(line.split(" ", 1) for line in done.stdout.decode().splitlines())
