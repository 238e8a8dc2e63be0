"""examples/demo.py, which `./run demo` runs."""

import os
import re
import signal
import subprocess
from contextlib import suppress
from pathlib import Path

import pytest

from doc_pages import blocks_of
from harness import BIN, ROOT, eventually
from shown_output import first_missing


def start_demo(folder, *flags, path=BIN):
    return subprocess.Popen(
        [ROOT / "examples" / "demo.py", *flags], stdout=subprocess.PIPE, stderr=subprocess.PIPE,
        text=True, start_new_session=True,
        env={**os.environ, "PATH": f"{path}:{os.environ['PATH']}", "TMPDIR": str(folder)})


def processes_of(folder):
    """Those that inherited the demo's environment."""
    found = []
    for environment in Path("/proc").glob("[0-9]*/environ"):
        with suppress(OSError):
            if f"TMPDIR={folder}\0".encode() in environment.read_bytes():
                found.append(environment.parent.name)
    return found


def test_it_shows_right_answers_and_what_the_readme_says(tmp_path):
    demo = start_demo(tmp_path, "--fast")
    printed, log = demo.communicate(timeout=300)
    assert (demo.returncode, log) == (0, "")
    shown = next(b.text for b in blocks_of(ROOT / "README.md") if "true mean" in b.text)
    assert first_missing(shown, printed) is None

    others = 21.5 + 19 + 23.25 + 18.75 + 9.75 + 17.5 + 26.5
    moving = re.findall(r"the roof is passing (\S+) +(\S+)", printed)
    assert len(moving) == 5 and float(moving[0][0]) < float(moving[-1][0])
    for roof, answer in moving:
        assert float(answer) == pytest.approx((others + float(roof)) / 8, abs=1e-7)

    lost, sent = re.search(r"(\d+) of (\d+) messages", printed.replace(",", "")).groups()
    assert 0.25 < int(lost) / int(sent) < 0.7
    assert max(map(len, printed.splitlines())) <= 80 and "\033" not in printed
    assert processes_of(tmp_path) == [] and list(tmp_path.iterdir()) == []


def test_a_wrong_answer_fails_it(tmp_path):
    deaf = tmp_path / "pushsum"
    deaf.write_text(f'#!/bin/sh\nif [ "$1" = set ]; then echo {{}}; exit; fi\n'
                    f'exec "{BIN}/pushsum" "$@"\n')
    deaf.chmod(0o755)
    demo = start_demo(tmp_path, "--fast", path=tmp_path)
    printed, log = demo.communicate(timeout=300)
    assert demo.returncode == 1 and "but the mean is 21.1875" in log
    assert "WRONG" in printed.splitlines()[-1]
    assert processes_of(tmp_path) == []


@pytest.mark.parametrize("how", [signal.SIGINT, signal.SIGKILL], ids=lambda how: how.name)
def test_stopping_it_leaves_no_process(how, tmp_path):
    demo = start_demo(tmp_path)
    assert any(line.startswith("2. ") for line in demo.stdout)
    assert len(processes_of(tmp_path)) > 10
    os.killpg(demo.pid, how)
    log = demo.communicate(timeout=120)[1]
    eventually(lambda: not processes_of(tmp_path))
    if how == signal.SIGINT:
        assert demo.returncode == 130 and "Traceback" not in log
        assert list(tmp_path.iterdir()) == []
