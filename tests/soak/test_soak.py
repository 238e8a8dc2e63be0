"""An hour of real agents over UDP, with moving inputs, packets that the kernel drops, kills,
freezes, partitions and reloads. PUSHSUM_SOAK_SECONDS sets another length."""

import ctypes
import os
import random
import signal
import statistics
import time
from pathlib import Path

import grpc
import pytest

from bench.hosts import Hosts, obstacle
from harness import assert_no_sanitizer_report, eventually
from served import in_background
from soak.fleet import IDS, MORTAL, PATIENCE, Fleet
from wire import Peer, code_of, message

SECONDS = float(os.environ.get("PUSHSUM_SOAK_SECONDS", 3600))
LONG_LIVED = [*(id for id in IDS if id not in MORTAL), "coordinator"]
# Allocators wander by a few hundred kB, and a redial holds a descriptor or two.
MOST_GROWTH_KB = 1024
MOST_GROWTH_IN_DESCRIPTORS = 2


@pytest.fixture(scope="module")
def network(tmp_path_factory):
    """Moves this process into the hub of eight hosts, before gRPC has started any thread."""
    if obstacle():
        pytest.skip(obstacle())
    setns = ctypes.CDLL(None).setns
    with Hosts(tmp_path_factory.mktemp("soak"), len(IDS)) as hosts, \
            open("/proc/self/ns/net") as home, open(f"/proc/{hosts.hub.holder.pid}/ns/net") as hub:
        assert setns(hub.fileno(), 0) == 0
        yield hosts
        assert setns(home.fileno(), 0) == 0


@pytest.fixture
def fleet(network, tmp_path):
    network.folder, network.tls = tmp_path, []
    network.lose(0.3)
    fleet = Fleet(network)
    yield fleet
    for process in fleet.processes.values():
        process.kill()
        process.wait()
    assert_no_sanitizer_report((tmp_path / "log").read_text())


def change_the_loss(fleet, chance):
    bad_link = tuple(chance.sample(range(len(IDS)), 2))
    fleet.hosts.lose(chance.choice([0.1, 0.3, 0.3, 0.5]), {bad_link: chance.choice([0.9, 1])})


def partition(fleet, chance):
    side = chance.sample(range(len(IDS)), chance.randint(1, 4))
    fleet.hosts.lose(0.3, {(a, b): 1 for a in range(len(IDS)) for b in range(len(IDS))
                           if (a in side) != (b in side)})
    time.sleep(chance.uniform(1, 15))
    fleet.hosts.lose(0.3)


def kill(fleet, chance):
    victims = chance.sample(MORTAL, chance.choice([1, 1, 2]))
    for id in victims:
        how = chance.choice([signal.SIGKILL, signal.SIGKILL, signal.SIGTERM])
        fleet.processes[id].send_signal(how)
        if (code := fleet.processes[id].wait(PATIENCE)) != (0 if how == signal.SIGTERM else -how):
            fleet.fail(f"{id} ended with status {code} on {how.name}")
    time.sleep(chance.choice([0, chance.uniform(0, 12)]))
    for id in victims:
        fleet.start(id)


def freeze(fleet, chance):
    process = fleet.processes[chance.choice(IDS)]
    process.send_signal(signal.SIGSTOP)
    time.sleep(chance.uniform(0.5, 10))
    process.send_signal(signal.SIGCONT)


def reload_another_file(fleet, chance):
    fleet.write(chance.choice(["gossip", "tree"]), chance.choice(["exponential", "complete"]))
    for id in chance.sample(IDS, len(IDS)):
        try:
            fleet.peers[id].call("Admin/Reload")
        except grpc.RpcError as error:
            fleet.fail(f"{id} did not reload: {error}")
        time.sleep(chance.choice([0, 0, 0.5]))
    fleet.processes["coordinator"].send_signal(signal.SIGHUP)


def reload_the_same_file(fleet, chance):
    for process in fleet.processes.values():
        process.send_signal(signal.SIGHUP)


EVENTS = [change_the_loss, change_the_loss, partition, kill, kill, freeze, reload_another_file,
          reload_the_same_file]


def usage(fleet, name):
    """Resident kB, descriptors besides the one socket of each out-link, and CPU seconds."""
    proc = Path(f"/proc/{fleet.processes[name].pid}")
    resident = int((proc / "status").read_text().split("VmRSS:")[1].split()[0])
    ticks = (proc / "stat").read_text().rsplit(")", 1)[1].split()[11:13]
    descriptors = len(os.listdir(proc / "fd")) - (fleet.out_links if name in IDS else 0)
    return resident, descriptors, sum(map(int, ticks)) / os.sysconf("SC_CLK_TCK")


def check_signs_of_life(fleet):
    for id in IDS:
        if (code := fleet.processes[id].poll()) is not None:
            fleet.fail(f"{id} ended by itself with status {code}")
            fleet.start(id)
        if time.monotonic() - fleet.answered_at[id] > PATIENCE:
            fleet.fail(f"{id} has streamed no answer for {PATIENCE} s")


def check_growth(fleet, samples):
    """Compares the second quarter of the run with the last. The first warms the allocators up."""
    quarter = max(len(samples) // 4, 1)
    for name in LONG_LIVED:
        (memory, files), (later_memory, later_files) = (
            [statistics.median(sample[name][what] for sample in part) for what in (0, 1)]
            for part in (samples[quarter:2 * quarter], samples[-quarter:]))
        fleet.say(f"{name:12} {memory:6.0f} -> {later_memory:6.0f} kB resident, {files:3.0f} -> "
                  f"{later_files:3.0f} descriptors, {samples[-1][name][2] / SECONDS:.3f} cores")
        if (later_memory - memory > MOST_GROWTH_KB
                or later_files - files > MOST_GROWTH_IN_DESCRIPTORS):
            fleet.fail(f"{name} has grown")


def test_an_input_that_is_off_in_the_sixth_digit_is_noticed(fleet):
    fleet.await_everyone()
    assert not fleet.failures
    _, values = fleet.ledger.issue("a3", 1e6)
    fleet.peers["a3"].call("Agent/SetInput", message("Input", values=[1e6 + 1, *values[1:]]))
    fleet.say("a3 has been given another reading than the ledger holds, so failures must follow")
    fleet.await_everyone()
    for id in IDS:
        assert any(f"{id} served a wrong answer" in text for text in fleet.failures)


def test_every_answer_is_right_and_memory_and_descriptors_stay_flat(fleet):
    chance, samples = random.Random(1), []
    fleet.await_everyone()
    # This watcher never reads. Its small fixed window keeps its library from doing so either.
    deaf = Peer("127.0.0.1:7300", fleet.hosts.tls[1], "operator", "coordinator.pushsum",
                [("grpc.http2.bdp_probe", 0)])
    eventually(lambda: code_of(deaf.call, "Coordinator/GetStatus") == "OK")
    watcher = deaf.watch()

    with in_background(*fleet.jobs()):
        while time.monotonic() - fleet.began < SECONDS:
            event = chance.choice(EVENTS)
            fleet.say(f"{event.__name__}; {fleet.counts['answers']} answers so far")
            event(fleet, chance)
            fleet.counts[event.__name__] += 1
            time.sleep(chance.uniform(1, 5))
            check_signs_of_life(fleet)
            fleet.await_everyone()
            samples.append({name: usage(fleet, name) for name in LONG_LIVED})

    fleet.say(dict(fleet.counts))
    check_growth(fleet, samples)
    assert not watcher.done()
    assert not fleet.failures
