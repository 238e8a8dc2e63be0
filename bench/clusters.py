"""Cluster files, and running clusters, for the benchmarks."""

import json
import subprocess
import urllib.request
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Iterator, Optional, Sequence

from bench.measure import BIN, run


def write_cluster(folder: Path, values: Sequence[float], kind: str = "exponential",
                  dimension: int = 1, loss: Optional[float] = None,
                  mixing: str = "gossip") -> Path:
    """Agent k has values[k] in every coordinate."""
    stem = f"{kind}-{len(values)}-{dimension}-{loss}-{mixing}"
    with open(folder / f"{stem}.csv", "w") as table:
        for k, value in enumerate(values):
            table.write(f"a{k}" + f",{value}" * dimension + "\n")
    sections: dict[str, Any] = {
        "agents": [{"id": f"a{k}"} for k in range(len(values))], "inputs": f"{stem}.csv",
        "topology": {"kind": kind}}
    if mixing != "gossip":  # The released programs do not know this key.
        sections["task"] = {"mixing": mixing}
    if loss is not None:
        sections["faults"] = {"loss": loss}
    path = folder / f"{stem}.yaml"
    path.write_text(json.dumps(sections))
    return path


@dataclass
class Running:
    info: dict[str, Any]
    programs: Path

    @property
    def agents(self) -> list[dict[str, Any]]:
        return list(self.info["agents"])

    def command(self, *words: object) -> str:
        return run(self.programs / "pushsum", *words,
                   "--coordinator", self.info["coordinator"]).output

    def metric(self, name: str) -> float:
        """The sum of a metric over the agents."""
        opener = urllib.request.build_opener(urllib.request.ProxyHandler({}))
        total = 0.0
        for agent in self.agents:
            with opener.open(f"http://{agent['metrics']}/metrics") as page:
                lines = page.read().decode().splitlines()
            (line,) = (line for line in lines if line.split("{")[0].split(" ")[0] == name)
            total += float(line.split()[-1])
        return total


@contextmanager
def up(path: Path, programs: Path = BIN) -> Iterator[Running]:
    """A cluster that has converged."""
    command = [str(programs / "pushsum"), "up", str(path), "--json", "--coordinator", "127.0.0.1:0",
               "--dashboard", "off", "--log-level", "error"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as process:
        try:
            assert process.stdout
            cluster = Running(json.loads(process.stdout.readline()), programs)
            cluster.command("wait", "--timeout", "10m")
            yield cluster
        finally:
            process.terminate()
