"""The suite that runs agents on network namespaces, where the kernel loses the packets."""

import contextlib
import json

import pytest

from bench.hosts import Hosts, obstacle
from harness import BIN, assert_no_sanitizer_report, eventually


class WatchedHosts(Hosts):
    """Hosts with a coordinator in their hub."""

    def start(self, *args, **sections):
        super().start(*args, **sections)
        self.spawn(self.hub, BIN / "pushsum-coordinator", "--dashboard", "off")

    def wait(self, *flags):
        return json.loads(self.pushsum("wait", "--json", "--timeout", "150s", *flags))

    def status(self):
        eventually(lambda: self.hub.run("ss", "-Hltn", "sport", ":7300"))
        return json.loads(self.pushsum("status", "--json"))

    def log(self):
        return (self.folder / "log").read_text()


@pytest.fixture
def hosts(tmp_path):
    if obstacle():
        pytest.skip(obstacle())
    with contextlib.ExitStack() as stack:
        yield lambda count, **options: stack.enter_context(WatchedHosts(tmp_path, count, **options))
    assert_no_sanitizer_report((tmp_path / "log").read_text())
