"""Runs pushsum's programs so that none outlives this process."""

import contextlib
import logging
import os
import shutil
import signal
import subprocess
import threading
from collections.abc import Callable, Sequence

from ._errors import Error, InputError, NotInstalledError

log = logging.getLogger("pushsum")

Word = str | bytes | os.PathLike[str]

# The shell stops the program when a line comes on standard input, or when that pipe closes, as it
# does however Python dies. Linux's parent-death signal would not do: it also fires when the thread
# that started the program ends.
_GUARD = """
scratch=$1; shift
exec 3<&0 </dev/null
"$@" 3<&- & program=$!
{
  read -r _ <&3 && { kill $program; exit; }
  trap '' TERM; kill $program
  for _ in $(seq 100); do kill -0 $program || break; sleep 0.1; done
  rm -rf -- "$scratch"; kill -KILL 0
} >/dev/null 2>&1 & guard=$!
wait $program 2>/dev/null; status=$?
exec 2>/dev/null; kill $guard; wait; exit $status
"""

# The pipes' write ends. A forked child closes its copies, which would keep the programs alive.
_lifelines: set[int] = set()
_lifelines_lock = threading.RLock()


def _drop_lifelines() -> None:
    while _lifelines:
        os.close(_lifelines.pop())
    _lifelines_lock.release()


os.register_at_fork(before=_lifelines_lock.acquire, after_in_parent=_lifelines_lock.release,
                    after_in_child=_drop_lifelines)


def find_command() -> str:
    found = shutil.which("pushsum")
    if found is None:
        raise NotInstalledError(
            "the `pushsum` program is not on PATH, and this package is only its client. Install "
            "pushsum's Debian package, or run `./run build` in its repository and add build/bin "
            "to PATH. docs/install.md in the repository describes both.")
    return found


class Program:
    """A running program. If Python dies, it is stopped and its `scratch` folder is removed."""

    def __init__(self, command: Sequence[Word], scratch: Word = "") -> None:
        # Arguments alone choose the cluster and its certificates.
        environment = {name: value for name, value in os.environ.items()
                       if name not in ("PUSHSUM_TLS", "PUSHSUM_COORDINATOR")}
        if scratch:
            environment["TMPDIR"] = os.fsdecode(scratch)
        with _lifelines_lock:
            read_end, lifeline = os.pipe()
            _lifelines.add(lifeline)
        try:
            # In a session of its own, a Ctrl-C that Python survives does not end the program.
            self.process = subprocess.Popen(
                ["/bin/sh", "-c", _GUARD, "pushsum", scratch, *command], stdin=read_end,
                stdout=subprocess.PIPE, stderr=subprocess.PIPE, encoding="utf-8", errors="replace",
                env=environment, start_new_session=True)
        except BaseException:
            _cut(lifeline)
            raise
        finally:
            os.close(read_end)
        self._lifeline: int | None = lifeline

    def stop(self, patience_seconds: float = 10) -> None:
        """Asks the program to end, and waits. It is killed if it is slow, or on Ctrl-C."""
        lifeline, self._lifeline = self._lifeline, None
        if lifeline is None:
            return
        try:
            with contextlib.suppress(BrokenPipeError, subprocess.TimeoutExpired):
                if self.process.poll() is None:
                    os.write(lifeline, b"\n")
                    self.process.wait(patience_seconds)
        finally:
            if self.process.poll() is None:
                os.killpg(self.process.pid, signal.SIGKILL)
                self.process.wait()
            _cut(lifeline)


def _cut(lifeline: int) -> None:
    with _lifelines_lock:
        _lifelines.remove(lifeline)
        os.close(lifeline)


def run(*words: Word, scratch: Word = "",
        check: Callable[[], None] = lambda: None) -> "subprocess.CompletedProcess[str]":
    """Runs a `pushsum` command to its end. `check` is called meanwhile, and may raise."""
    program = Program([find_command(), *words], scratch)
    with program.process as process:
        try:
            while True:
                with contextlib.suppress(subprocess.TimeoutExpired):
                    output, errors = process.communicate(timeout=0.1)
                    return subprocess.CompletedProcess(words, process.returncode, output, errors)
                check()
        finally:
            program.stop()


def failure(status: int, errors: str, kind: type[Error] = Error) -> Error:
    """The exception for a command's exit status and standard error. Bad input is never `kind`."""
    lines = [line for line in errors.splitlines() if not line.startswith("See 'pushsum")]
    # Progress comes first, and then the complaints, which start with a program's name.
    first = next((i for i, line in enumerate(lines) if line.startswith("pushsum")), 0)
    text = "\n".join(line.removeprefix("pushsum: ") for line in lines[first:])
    if status > 128 or status < 0:
        return Error(f"pushsum was ended by signal {abs(status) % 128}\n{text}".strip())
    if status == 2:
        kind = InputError
    return kind(text or f"pushsum exited with status {status}")
