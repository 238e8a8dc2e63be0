"""The life of the Debian package under a real systemd."""

import json

import pytest

from harness import eventually
from systemd_machine import COORDINATOR, NORTH, SOUTH, UNITS

# By default, systemd gives up after five starts in ten seconds.
MORE_THAN_THE_START_LIMIT = 7


@pytest.fixture
def running(machine):
    machine.install()
    machine.configure()
    machine.start()
    machine.await_mean(2.5)
    return machine


def processes(machine):
    return [machine.show(unit, "MainPID") for unit in UNITS]


@pytest.mark.parametrize("transport", ["grpc", "udp"])
def test_installing_starts_nothing_and_a_started_service_is_serving(machine, transport):
    machine.install()
    assert machine.run("systemctl list-units --no-legend 'pushsum*'") == ""
    machine.configure(topology={"kind": "ring", "transport": transport})
    # A pipe holds the agent up in the middle of its start, for as long as nothing is written.
    machine.write("/etc/pushsum/north.env", "PUSHSUM_FLAGS=--addresses /srv/pipe\n")
    machine.run(f"mkfifo -m 666 /srv/pipe; systemctl start --no-block {NORTH}")
    # Opening the pipe returns once the agent has opened it too.
    assert machine.run(f"exec 3>/srv/pipe; systemctl is-active {NORTH} || true") == "activating"
    machine.run(f"rm /etc/pushsum/north.env; systemctl kill --signal=KILL {NORTH} || true; "
                f"systemctl stop {NORTH}")

    machine.run(f"systemctl start {NORTH}; "
                "pushsum health 127.0.0.1:7400 --agent north --tls /etc/pushsum/tls")
    machine.start()
    machine.await_mean(2.5)


def test_a_boot_before_the_network_and_the_disk_are_there(machine):
    machine.install()
    machine.configure(hosts=("10.77.0.2", "south.test"))
    machine.write("/etc/pushsum/north.env", "PUSHSUM_LISTEN=10.77.0.2:7400\n")
    machine.write("/etc/pushsum/south.env", "PUSHSUM_LISTEN=south.test:7401\n")
    machine.write("/etc/pushsum/coordinator.env", "PUSHSUM_FLAGS=--token-file /mnt/token\n")
    machine.run(f"systemctl enable {' '.join(UNITS)}")
    machine.reboot()
    for unit in UNITS:
        eventually(lambda: int(machine.show(unit, "NRestarts")) >= MORE_THAN_THE_START_LIMIT)

    machine.write("/run/disk/token", "0123456789abcdef\n")
    machine.run("ip address add 10.77.0.2/32 dev lo; echo 10.77.0.2 south.test >>/etc/hosts; "
                "mount --bind /run/disk /mnt")
    machine.await_mean(2.5)


def test_a_mistake_in_the_cluster_file_is_final_and_is_shown(machine):
    machine.install()
    machine.configure()
    machine.write_cluster(topology={"kind": "rign"})
    for unit in (NORTH, COORDINATOR):
        assert not machine.succeeds(f"systemctl start {unit}")
        assert machine.show(unit, "ActiveState") == "failed"
        assert machine.show(unit, "ExecMainStatus") == "2"
        assert "did you mean 'ring'" in machine.show(unit, "StatusText")


def test_crash_after_crash_loses_no_input(running):
    running.pushsum("set north 10")
    for crashes in range(1, MORE_THAN_THE_START_LIMIT):
        running.run(f"systemctl kill --signal=KILL {NORTH}")
        eventually(lambda: running.show(NORTH, "NRestarts") == str(crashes)
                   and running.show(NORTH, "ActiveState") == "active")
    running.await_mean(7)
    running.reboot()
    running.await_mean(7)


def test_the_watchdog_restarts_what_is_frozen_and_nothing_else(running):
    assert [running.show(unit, "WatchdogUSec") for unit in UNITS] == ["1min", "1min", "2min"]
    for unit in UNITS:
        running.write(f"/etc/systemd/system/{unit}.service.d/soon.conf",
                      "[Service]\nWatchdogSec=15\n")
    running.run(f"systemctl daemon-reload; systemctl restart {' '.join(UNITS)}")
    for frozen in (NORTH, COORDINATOR):
        running.run(f"systemctl kill --signal=STOP {frozen}")
        eventually(lambda: running.show(frozen, "NRestarts") == "1")
        assert "Watchdog timeout" in running.run(f"journalctl --unit={frozen}")
    running.await_mean(2.5)
    assert [running.show(unit, "NRestarts") for unit in (NORTH, SOUTH)] == ["1", "0"]


def test_a_reload_keeps_the_processes_and_a_bad_one_is_shown(running):
    before, reload = processes(running), f"systemctl reload {' '.join(UNITS)}"
    running.write_cluster(north=100, topology={"kind": "rign"})
    running.run(reload)
    eventually(lambda: "the last reload failed" in running.show(NORTH, "StatusText"))
    running.await_mean(2.5)

    running.write_cluster(north=8)
    running.run(reload)
    running.await_mean(6)
    eventually(lambda: running.show(NORTH, "StatusText") == "")
    assert processes(running) == before


def test_an_upgrade_restarts_what_was_running_and_keeps_its_state(machine):
    if "released" not in machine.packages:
        pytest.skip("git history does not hold the released commit")
    machine.install("released")
    machine.configure()
    machine.start()
    machine.await_mean(2.5)
    machine.pushsum("set north 10")
    machine.await_mean(7)
    machine.run(f"systemctl stop {COORDINATOR}")

    machine.install()
    assert machine.show(COORDINATOR, "ActiveState") == "inactive"
    assert machine.show(NORTH, "Type") == "notify"
    # There can be an answer only if both agents now run the new version.
    answer = json.loads(machine.pushsum("answer south --address 127.0.0.1:7401 --fresh --json"))
    assert (answer["members"], answer["values"]) == (2, pytest.approx([7], rel=1e-9))


def test_removing_keeps_the_state_and_purging_leaves_only_the_configuration(running):
    running.pushsum("set north 10")
    running.run("apt-get remove -y pushsum")
    assert processes(running) == ["0"] * 3
    running.install()
    running.start()
    running.await_mean(7)

    running.run("apt-get purge -y pushsum")
    assert processes(running) == ["0"] * 3
    assert running.run("find /etc /usr /var/lib -name '*pushsum*' -prune") == "/etc/pushsum"
    assert running.succeeds("test -s /etc/pushsum/tls/ca.key")
