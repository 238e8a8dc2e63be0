"""No daemon outlives its Cluster, none dies early, and Ctrl-C ends every wait."""

import os
import signal
import subprocess
import sys
import tempfile
import textwrap
import threading
from pathlib import Path

import pytest

import pushsum
from harness import eventually

CONFIG = {"agents": 2, "inputs": [1, 4], "topology": {"kind": "ring"}}
SILENT = {**CONFIG, "topology": {"kind": "ring", "membership": "fixed"}, "faults": {"loss": 1}}
PRELUDE = f"""
import multiprocessing, os, signal, sys, time
import pushsum
signal.signal(signal.SIGINT, signal.default_int_handler)
CONFIG, SILENT = {CONFIG}, {SILENT}
"""


def programs_in(folder):
    """The processes whose command lines name a file in the folder."""
    found = []
    for path in Path("/proc").glob("[0-9]*/cmdline"):
        try:
            if os.fsencode(folder) in (line := path.read_bytes()):
                found.append(line.replace(b"\0", b" ").decode(errors="replace"))
        except OSError:
            pass
    return found


@pytest.fixture
def scratch(monkeypatch):
    """The temporary folder. It must end up empty, and unused by any process."""
    # pytest's own folders are too deep for the socket that multiprocessing puts here.
    with tempfile.TemporaryDirectory() as folder:
        monkeypatch.setenv("TMPDIR", folder)
        monkeypatch.setattr("tempfile.tempdir", folder)
        yield folder
        eventually(lambda: not programs_in(folder) and not any(Path(folder).glob("pushsum*")), 60)


@pytest.fixture
def python(scratch, tmp_path):
    """Starts a script in a process group of its own."""
    started = []

    def start(code):
        (tmp_path / "script.py").write_text(PRELUDE + textwrap.dedent(code))
        started.append(subprocess.Popen([sys.executable, "-u", tmp_path / "script.py"], text=True,
                                        stdin=subprocess.PIPE, stdout=subprocess.PIPE,
                                        start_new_session=True))
        return started[-1]

    yield start
    for process in started:
        with process:
            process.kill()


def test_closing_or_dropping_a_cluster_stops_it_at_once(scratch):
    descriptors = os.listdir("/proc/self/fd")
    with pushsum.Cluster(CONFIG) as cluster:
        assert len(programs_in(scratch)) >= 4
    assert not programs_in(scratch)
    cluster.close()
    cluster = pushsum.Cluster(CONFIG)
    cluster.faults, cluster[0], cluster.status()
    del cluster
    assert not programs_in(scratch)
    eventually(lambda: len(os.listdir("/proc/self/fd")) <= len(descriptors))


def test_a_cluster_outlives_the_thread_that_made_it(scratch):
    made = []
    thread = threading.Thread(target=lambda: made.append(pushsum.Cluster(CONFIG)))
    thread.start()
    thread.join()
    eventually(lambda: not Path(f"/proc/self/task/{thread.native_id}").exists())
    with made[0] as cluster:
        assert cluster.wait().estimate == pytest.approx([2.5])


@pytest.mark.parametrize("how", [signal.SIGKILL, signal.SIGTERM, None])
def test_daemons_end_with_python_though_its_forked_child_lives(python, scratch, how):
    process = python("""
        cluster = pushsum.Cluster(CONFIG)
        if os.fork() == 0:
            sys.stdin.read()
            os._exit(0)
        signal.signal(signal.SIGUSR1, lambda *_: sys.exit())
        print("ready")
        time.sleep(600)
    """)
    assert process.stdout.readline() and programs_in(scratch)
    process.send_signal(how or signal.SIGUSR1)
    eventually(lambda: not programs_in(scratch), timeout=60)


def test_a_simulation_ends_with_python(python, scratch):
    process = python("pushsum.simulate(SILENT, rounds=10**12, history=False)")
    eventually(lambda: any(line.split()[1] == "sim" for line in programs_in(scratch)))
    process.kill()


def test_ctrl_c_ends_every_wait_and_spares_the_cluster(python):
    waits = ["cluster.wait(timeout=None)", "cluster[0].answer(timeout=None)",
             "next(cluster[0].answers())", "pushsum.simulate(SILENT, rounds=10**12, history=False)",
             "pushsum.Cluster({**CONFIG, 'inputs': 'never'})"]
    process = python(f"""
        os.chdir(os.path.dirname(__file__))
        os.mkfifo("never")
        pushsum._agent._SECONDS_TO_OUTLAST_A_STALL = 600
        signal.signal(signal.SIGALRM, lambda *_: os.killpg(0, signal.SIGINT))
        with pushsum.Cluster(SILENT) as cluster:
            cluster[0].status()
            for wait in {waits}:
                try:
                    signal.setitimer(signal.ITIMER_REAL, 0.4)
                    eval(wait)
                except KeyboardInterrupt:
                    print(cluster[0].status().up)
    """)
    assert process.communicate(timeout=120)[0].split() == ["True"] * len(waits)


@pytest.mark.parametrize("method", ["fork", "spawn", "forkserver"])
def test_other_processes_use_the_cluster_and_leave_it_running(python, method):
    process = python(f"""
        def change(agent):
            agent.set(10 * int(agent.id))
            return agent.answer().members

        def refused(agent):
            agent.set([1, 2])

        if __name__ == "__main__":
            with pushsum.Cluster(CONFIG) as cluster:
                cluster[0].answer()
                if os.fork() == 0:
                    sys.exit()
                os.wait()
                with multiprocessing.get_context({method!r}).Pool(2) as pool:
                    assert pool.map(change, cluster.values()) == [2, 2]
                    try:
                        pool.apply(refused, [cluster[0]])
                    except pushsum.InputError:
                        print(round(cluster[0].answer(fresh=True).values[0], 6))
    """)
    assert process.communicate(timeout=120)[0] == "5.0\n"


def test_grpc_is_shut_down_for_a_fork_or_the_child_is_told(python):
    process = python("""
        def fork():
            if (child := os.fork()) == 0:
                try:
                    print(cluster[0].answer(fresh=True).members)
                except pushsum.Error as error:
                    print("spawn" in str(error))
                sys.exit()
            os.waitpid(child, 0)

        def grpc_is_running():
            time.sleep(0.01)
            return "grpc" in os.popen(f"cat /proc/{os.getpid()}/task/*/comm").read()

        with pushsum.Cluster(CONFIG) as cluster:
            pushsum.Agent(cluster[1].address).answer()
            pushsum.CostService(print).close()
            next(cluster[1].answers())
            try:
                cluster[0].set([1, 2])
            except pushsum.InputError as error:
                kept = error
            assert grpc_is_running()
            fork()
            while grpc_is_running():
                pass
            for answer in cluster[0].answers():
                fork()
                break
            print(cluster[0].answer(fresh=True).members)
    """)
    assert process.communicate(timeout=120)[0].split() == ["2", "True", "2"]


def test_a_signal_handler_may_close_the_cluster_during_a_wait(python):
    process = python("""
        cluster = pushsum.Cluster(SILENT)
        cluster[0].status()
        pushsum._agent._SECONDS_TO_OUTLAST_A_STALL = 600
        signal.signal(signal.SIGALRM, lambda *_: cluster.close())
        signal.setitimer(signal.ITIMER_REAL, 0.3)
        try:
            cluster[0].answer(timeout=None)
        except pushsum.UnreachableError as error:
            print(error)
    """)
    assert "has been closed" in process.communicate(timeout=120)[0]
