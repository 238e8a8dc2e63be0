"""Steps of an allreduce, and changes of input on the tree, beside Open MPI over TCP."""

import json
import math
import statistics
import subprocess
import sys
from functools import partial
from pathlib import Path
from typing import Iterator, Sequence

from bench.answers import Changer, addresses_of
from bench.clusters import up, write_cluster
from bench.hosts import Hosts, Namespace
from bench.measure import BIN, ROOT, Row, medians
from bench.network import on_hosts

MEMBERS = 8
# For each number of coordinates, the steps of one run.
STEPS = {1: 1000, 100_000: 60}
MPI = "MPI_Allreduce"
FIRST_MPI_PORT = 7000
LOSSY_RUN_SECONDS = 20


def mpi_command(dimension: int, steps: int) -> list[object]:
    settings = {"pml": "ob1", "btl": "tcp,self", "btl_tcp_if_include": "lo",
                "oob_tcp_if_include": "lo", "btl_tcp_port_min_v4": FIRST_MPI_PORT,
                "btl_tcp_port_range_v4": 100, "mpi_yield_when_idle": 1}
    return ["mpirun", "--allow-run-as-root", "--oversubscribe", "-n", MEMBERS,
            *(word for setting in settings.items() for word in ("--mca", *setting)),
            BIN / "bench-allreduce", dimension, steps]


def step_ms(command: Sequence[object], limit_seconds: float = 120) -> float:
    """The mean time of the steps that a command prints, or infinity if it finishes too few.

    The first tenth, and at least one, are left out, because they open the connections."""
    done = subprocess.run(["timeout", str(limit_seconds), *map(str, command)],
                          capture_output=True, text=True)
    if done.returncode not in (0, 124):
        raise RuntimeError(f"failed: {command}\n{done.stderr[-1000:]}")
    seconds = [float(line) for line in done.stdout.split()]
    warm = seconds[max(len(seconds) // 10, 1):]
    return 1e3 * statistics.mean(warm) if warm else math.inf


def write_allreduce(folder: Path) -> Path:
    path = folder / "allreduce.yaml"
    path.write_text(json.dumps({"agents": MEMBERS, "topology": {"kind": "exponential"},
                                "task": {"kind": "allreduce"}}))
    return path


def beside_mpi(folder: Path, repeats: int) -> Iterator[Row]:
    for dimension, steps in STEPS.items():
        on_tree = write_cluster(folder, [1] * MEMBERS, dimension=dimension, mixing="tree")
        with up(write_allreduce(folder)) as stepping, up(on_tree) as averaging:
            native = [BIN / "bench-steps", dimension, steps, *addresses_of(stepping)]
            step, change, theirs = medians(
                repeats, partial(step_ms, native), Changer(averaging, dimension, mode="follow"),
                partial(step_ms, mpi_command(dimension, steps)))
        yield Row(f"allreduce step, d = {dimension:,}", step, "ms", MPI, theirs, at_most=5)
        yield Row(f"change to answer on the tree, d = {dimension:,}", change, "ms", MPI, theirs,
                  at_most=5)


def from_python(folder: Path, repeats: int) -> Iterator[Row]:
    with up(write_allreduce(folder)) as cluster:
        for dimension, steps in STEPS.items():
            work = [dimension, steps, *addresses_of(cluster)]
            python, native = medians(
                repeats, partial(step_ms, [sys.executable, ROOT / "bench" / "steps.py", *work]),
                partial(step_ms, [BIN / "bench-steps", *work]))
            yield Row(f"allreduce step from Python, d = {dimension:,}", python, "ms",
                      "native client", native)


def lossy_mpi_ms(dimension: int, loss: float) -> float:
    """The ranks share a namespace, in which only the packets between them are lost."""
    space = Namespace()
    try:
        space.run("ip", "link", "set", "lo", "up", "mtu", 1500)
        ports = f"{FIRST_MPI_PORT}-{FIRST_MPI_PORT + 99}"
        drop = f"numgen random mod 1000 < {round(1000 * loss)} drop"
        space.run("nft", "-f", "-", script=f"""table inet test {{ chain losses {{
            type filter hook input priority 0;
            tcp dport {ports} {drop}
            tcp sport {ports} {drop}\n}}\n}}""")
        return step_ms(space.enter(*mpi_command(dimension, 100)), LOSSY_RUN_SECONDS)
    finally:
        space.holder.communicate()


@on_hosts
def under_loss(folder: Path, repeats: int) -> Iterator[Row]:
    limit_ms = 1e3 * LOSSY_RUN_SECONDS / 2  # A run that counts has finished two steps.
    with Hosts(folder, MEMBERS) as hosts:
        hosts.start([None] * MEMBERS, task={"kind": "allreduce"},
                    topology={"kind": "exponential", "transport": "udp", "bandwidth": "100Mbit"})
        addresses = [hosts.address(k) for k in range(MEMBERS)]
        for address in addresses:
            hosts.pushsum("wait", "--address", address, "--timeout", "2m")
        hosts.lose(0.3)
        for dimension, steps in STEPS.items():
            ours = step_ms(hosts.hub.enter(BIN / "bench-steps", dimension, steps // 4, *addresses))
            theirs = lossy_mpi_ms(dimension, 0.3)
            yield Row(f"allreduce step over UDP, 30% IP loss, d = {dimension:,}", ours, "ms", MPI,
                      min(theirs, limit_ms), baseline_unfinished=math.isinf(theirs))
