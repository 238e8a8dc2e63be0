"""Runs the commands of a Markdown page, as a reader would from the repository's root.

A page's `sh` blocks run in order in one shell, and each must succeed. Words after the language
on a fence change that:

    sh up, sh up=FILE   `pushsum up` runs the demo, or FILE, from this block on
    sh fails            the block must fail
    sh eventually       it is repeated until it succeeds and prints what the page shows
    sh docker           only the Docker suite runs it
    sh skip             nothing runs it
    LANGUAGE file=NAME  the block is saved as NAME; a .yaml file must pass `pushsum check`
    LANGUAGE output     the last `sh` block printed this; shown_output.py says how it is compared
    ... output any=A,B  the same, but the numbers A and B differ from run to run

A block that is just `pushsum up ...` is started in the background for the blocks after it.
"""

import os
import re
import shlex
import shutil
import signal
import subprocess
import sys
from contextlib import nullcontext, suppress
from dataclasses import dataclass

from default_ports import holding_default_ports
from harness import BIN, ROOT

PAGES = sorted([*ROOT.glob("*.md"), *ROOT.glob("docs/**/*.md")])
FENCE = re.compile(r"^( *)```(\w*)([^\n]*)\n(.*?)^\1```$", re.M | re.S)

PRELUDE = r"""
set -e -o pipefail
_stop() { if [ -n "$_cluster" ]; then kill "$_cluster" || true; wait "$_cluster" || true; fi; }
_start() {
  _stop
  "$@" >/dev/null &
  _cluster=$!
  local seen
  until seen=$(pushsum status --json $_tls 2>/dev/null) && [[ $seen != *'"up":false'* ]]; do
    kill -0 "$_cluster"
    sleep 0.05
  done
}
_output=$(dirname "$0")/output
_printed=$(dirname "$0")/printed
_keep_printed() { tail -c "+$((_from + 1))" "$_output" >"$_printed"; }
_eventually() {
  local deadline=$((SECONDS + 90)) status
  while set +e; (set -e; eval "$1"); status=$?; set -e; [ $status != 0 ]; do
    [ $SECONDS -lt $deadline ]
    sleep 0.1
  done
}
python3() { PYTHONPATH=$PWD/python /usr/bin/python3 "$@"; }
_cluster=
trap _stop EXIT
"""


@dataclass
class Block:
    line: int
    language: str
    words: dict
    text: str


def blocks_of(page):
    text = page.read_text()
    return [Block(text.count("\n", 0, fence.start()) + 1, fence[2],
                  dict(word.partition("=")[::2] for word in fence[3].split()),
                  re.sub(f"(?m)^{fence[1]}", "", fence[4]))
            for fence in FENCE.finditer(text)]


def start_cluster(command):
    tls = re.search(r"--tls \S+", command)
    return f"_tls={shlex.quote(tls[0] if tls else '')}\n_start {command}\n"


def shell_of(block, docker):
    """The shell text for one block; empty if this suite leaves it out."""
    unknown = set(block.words) - {"up", "fails", "docker", "skip", "file", "output", "any",
                                  "eventually"}
    assert not unknown, f"line {block.line}: unknown words {unknown} on the fence"
    if "file" in block.words:
        name = shlex.quote(block.words["file"])
        return f'mkdir -p "$(dirname {name})"\nprintf %s {shlex.quote(block.text)} >{name}\n'
    if "output" in block.words and not docker:
        compare = [sys.executable, str(ROOT / "tests" / "shown_output.py"), block.text,
                   block.words.get("any", "")]
        return f'{shlex.join(compare)} <"$_printed"\n'
    if block.language != "sh" or "skip" in block.words or ("docker" in block.words) != docker:
        return ""
    if alone := re.fullmatch(r"(pushsum up [^\n&#]*)&?\s*(#.*)?\n", block.text):
        return start_cluster(alone[1])
    text = block.text
    if "fails" in block.words:
        text = f'set +e\n(\nset -e\n{text})\n_status=$?\nset -e\n[ "$_status" != 0 ]\n'
    if "up" in block.words:
        file = block.words["up"] or "config/examples/demo.yaml"
        text = start_cluster(f"pushsum up {file}") + text
    return text


def script_of(page, docker=False):
    """The shell text for a page; empty if there is nothing to run."""
    script = ""
    checks = []
    blocks = blocks_of(page)
    for block, following in zip(blocks, [*blocks[1:], None]):
        if shell := shell_of(block, docker):
            # A cluster file may name files that the page shows after it.
            if "file" not in block.words:
                script, checks = script + "".join(checks), []
            if block.language == "sh" and "file" not in block.words:
                shell = f'_from=$(stat -c %s "$_output")\n{shell}_keep_printed\n'
            if "eventually" in block.words:
                if following and "output" in following.words:
                    shell += shell_of(following, docker)
                shell = f"_eventually {shlex.quote(shell)}\n"
            script += f"echo '== {page.name}:{block.line}'\n{shell}"
        if block.words.get("file", "").endswith(".yaml") and not docker:
            checks.append(f"pushsum check {shlex.quote(block.words['file'])} >/dev/null\n")
    return script + "".join(checks)


def copy_repository(folder):
    listed = subprocess.run(["git", "ls-files", "-z", "--cached", "--others", "--exclude-standard"],
                            cwd=ROOT, capture_output=True, text=True, check=True).stdout
    for name in listed.split("\0"):
        if (ROOT / name).is_file():
            (folder / name).parent.mkdir(parents=True, exist_ok=True)
            shutil.copy(ROOT / name, folder / name)
    (folder / "build").mkdir()
    (folder / "build" / "bin").symlink_to(BIN)


def run_script(script, folder, environment=(), timeout=300):
    """Runs it in a copy of the repository; returns the exit status and all output."""
    copy_repository(folder / "repository")
    (folder / "page.sh").write_text(PRELUDE + script)
    starts_daemons = re.search(r"pushsum up|pushsum-\w+ --|compose .*up", script)
    with holding_default_ports() if starts_daemons else nullcontext(), \
            open(folder / "output", "a") as output:
        shell = subprocess.Popen(
            ["bash", folder / "page.sh"], cwd=folder / "repository", stdin=subprocess.DEVNULL,
            stdout=output, stderr=output, start_new_session=True,
            env={**os.environ, "PATH": f"{BIN}:{os.environ['PATH']}", **dict(environment)})
        with suppress(subprocess.TimeoutExpired):
            shell.wait(timeout)
        with suppress(ProcessLookupError):
            os.killpg(shell.pid, signal.SIGKILL)
        return shell.wait(), (folder / "output").read_text(errors="replace")
