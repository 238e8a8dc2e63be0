"""Reads and checks Prometheus metrics."""

import re
import subprocess

from harness import ROOT
from web import request

SAMPLE = re.compile(r"(\w+)(?:\{(.*)\})? (\S+)")
LABEL = re.compile(r'(\w+)="((?:[^"\\]|\\.)*)"')


def promtool(*args, text=None):
    done = subprocess.run(["promtool", *args], input=text, capture_output=True, text=True,
                          cwd=ROOT / "monitoring")
    assert done.returncode == 0, done.stdout + done.stderr


class Scrape:
    def __init__(self, address):
        reply = request(address, "/metrics")
        assert reply.status == 200 and "version=0.0.4" in reply.headers["Content-Type"]
        self.text = reply.text
        self.samples = []
        for line in reply.text.splitlines():
            if not line.startswith("#"):
                name, labels, value = SAMPLE.fullmatch(line).groups("")
                labels = {k: re.sub(r"\\(.)", r"\1", v) for k, v in LABEL.findall(labels)}
                self.samples.append((name, labels, float(value)))

    def values(self, name, **labels):
        return [value for has, given, value in self.samples
                if has == f"pushsum_{name}" and labels.items() <= given.items()]

    def names(self):
        return {name for name, _, _ in self.samples}
