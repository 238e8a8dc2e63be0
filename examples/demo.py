#!/usr/bin/python3
"""Shows eight real agents keeping the right mean through lost messages, moving inputs and a crash.

It runs only commands that you could type yourself. Each answer is checked against the
mean as worked out here in exact fractions, and a wrong one ends the demo with status 1.
"""

import argparse
import json
import math
import os
import signal
import subprocess
import sys
import tempfile
import threading
import time
from contextlib import ExitStack, contextmanager
from fractions import Fraction
from pathlib import Path
from typing import Any, Iterator

INPUTS = {"north": 21.5, "south": 19.0, "east": 23.25, "west": 18.75,
          "roof": 31.0, "cellar": 12.0, "porch": 17.5, "kitchen": 24.0}
TOLERANCE = 1e-9
ROW = "   {:<30}{:>14}{:>14}   {}"
INTRODUCTION = """\
Eight thermometers each want to know the mean of all eight temperatures. Each
is a process that sends to three others. Links are one-way, nothing is ever
acknowledged, and there is no server. This script knows every input, so it can
check each answer with arithmetic of its own."""
NEXT_STEPS = """\
To run a cluster of your own, follow docs/tutorial.md. To watch one in your
browser, run `pushsum up config/examples/demo.yaml`."""


class Failure(Exception):
    pass


def styled(text: str, code: int) -> str:
    plain = not sys.stdout.isatty() or os.environ.get("NO_COLOR")
    return text if plain else f"\033[{code}m{text}\033[0m"


def exact_mean(inputs: dict[str, float]) -> float:
    return float(sum(map(Fraction, inputs.values())) / len(inputs))


def is_right(answer: float, truth: float) -> bool:
    return math.isclose(answer, truth, rel_tol=TOLERANCE)


@contextmanager
def running(*command: str, stderr: int | None = None) -> Iterator["subprocess.Popen[str]"]:
    """Stops the command on leaving, or if this script is killed. Ctrl-C does not reach it."""
    with subprocess.Popen(["setpriv", "--pdeathsig", "TERM", *command], stdin=subprocess.PIPE,
                          stdout=subprocess.PIPE, stderr=stderr, text=True, bufsize=1,
                          start_new_session=True) as process:
        try:
            yield process
        finally:
            process.terminate()
            process.wait()


class Demo:
    def __init__(self, launch: Any, pause: float) -> None:
        self.launch, self.pause = launch, pause
        self.flags = ["--coordinator", launch["coordinator"], "--json"]
        self.inputs = dict(INPUTS)
        self.checked = 0

    def pushsum(self, *words: str) -> Any:
        with running("pushsum", *words, *self.flags, stderr=subprocess.PIPE) as process:
            printed, log = process.communicate()
        if process.returncode != 0:
            raise Failure(f"`pushsum {' '.join(words)}` failed:\n{log}")
        return json.loads(printed)

    def heading(self, text: str) -> None:
        time.sleep(3 * self.pause)
        print("\n" + styled(text, 1))
        print(styled(ROW.format("", "their answer", "true mean", "").rstrip(), 2), flush=True)

    def show(self, event: str, answers: list[float], truth: float, where: str) -> None:
        worst = max(answers, key=lambda answer: abs(answer - truth))
        right = is_right(worst, truth)
        verdict = styled("right", 32) if right else styled("WRONG", 31)
        print(ROW.format(event, f"{worst:.7f}", f"{truth:.7f}", f"{verdict} {where}"), flush=True)
        if not right:
            raise Failure(f"an agent answered {worst!r}, but the mean is {truth!r}")
        self.checked += len(answers)

    def check_everyone(self, event: str, *flags: str) -> None:
        agents = self.pushsum("wait", *flags)["agents"]
        answers = [agent["answer"]["values"][0] for agent in agents if agent["id"] in self.inputs]
        self.show(event, answers, exact_mean(self.inputs), f"at all {len(answers)}")
        time.sleep(self.pause)

    def change(self, agent: str, value: float, *flags: str) -> None:
        self.pushsum("set", agent, str(value))
        self.inputs[agent] = value
        self.check_everyone(f"{agent} now reads {value}", *flags)

    def lose_messages(self) -> None:
        self.heading("1. Every link loses 30% of its messages.")
        self.check_everyone("the agents start")
        self.change("kitchen", 26.5)
        self.change("cellar", 9.75)

    def keep_moving(self) -> None:
        self.heading("2. The sun comes out, and the roof's input changes 100 times a second.")
        given = [self.inputs["roof"]]
        enough = threading.Event()

        def warm_up(feed: "subprocess.Popen[str]") -> None:
            while not enough.wait(0.01):
                given.append(round(given[-1] + 0.01, 2))
                print(given[-1], file=feed.stdin)

        with running("pushsum", "set", "roof", "-", *self.flags) as feed, ExitStack() as stack:
            sun = threading.Thread(target=warm_up, args=[feed])
            sun.start()
            stack.callback(sun.join)
            stack.callback(enough.set)
            waiting, shown = ["north", "east", "cellar", "porch", "kitchen"], given[0]
            while waiting:
                time.sleep(self.pause)
                answer: float = self.pushsum("answer", waiting[0], "--fresh")["values"][0]
                # An answer must be the mean for one of the inputs that the roof really had.
                means = {roof: exact_mean({**self.inputs, "roof": roof}) for roof in list(given)}
                roof = min(means, key=lambda roof: abs(means[roof] - answer))
                if roof != shown or not is_right(answer, means[roof]):
                    self.show(f"the roof is passing {roof:.2f}", [answer], means[roof],
                              f"at {waiting.pop(0)}")
                    shown = roof
                elif feed.poll() is not None:
                    raise Failure("`pushsum set roof -` ended early")
        self.change("roof", math.ceil(given[-1]))

    def crash(self, until_the_end: ExitStack) -> None:
        self.heading("3. The roof's process is killed without warning.")
        pids = {agent["id"]: agent["pid"] for agent in self.launch["agents"]}
        command = Path(f"/proc/{pids['roof']}/cmdline").read_text().split("\0")[:-1]
        os.kill(pids["roof"], signal.SIGKILL)
        del self.inputs["roof"]
        self.check_everyone("the others carry on", "--partial")
        self.change("west", 16.0, "--partial")
        until_the_end.enter_context(running(*command))
        self.inputs["roof"] = INPUTS["roof"]
        self.check_everyone(f"roof restarts, reading {INPUTS['roof']}")

    def lose_more(self) -> None:
        self.heading("4. A storm: every link loses 60%, and north -> south loses 90%.")
        self.pushsum("fault", "set", "all", "loss=60%")
        self.pushsum("fault", "set", "north -> south", "loss=90%")
        self.change("porch", 11.25)
        self.change("north", 14.5)

    def conclude(self) -> None:
        links = self.pushsum("fault", "list")["links"]
        sent, lost = (sum(link[count] for link in links) for count in ("offered", "dropped"))
        print("\n" + styled(f"{lost:,} of {sent:,} messages were lost. All {self.checked} answers "
                            "were right to nine digits.", 1))


def perform(folder: Path, pause: float) -> None:
    file = folder / "cluster.yaml"
    file.write_text(json.dumps({
        "agents": [{"id": agent, "input": value} for agent, value in INPUTS.items()],
        "topology": {"kind": "exponential"}, "task": {"tolerance": TOLERANCE},
        "faults": {"loss": "30%"}}))
    print(INTRODUCTION, flush=True)
    with running("pushsum", "up", str(file), "--json", "--coordinator", "127.0.0.1:0",
                 "--dashboard", "off", "--log-level", "error") as cluster, ExitStack() as stack:
        if not (launch := cluster.stdout and cluster.stdout.readline()):
            raise Failure("the cluster did not start; is `pushsum` on the PATH?")
        demo = Demo(json.loads(launch), pause)
        demo.lose_messages()
        demo.keep_moving()
        demo.crash(stack)
        demo.lose_more()
        demo.conclude()
    print("\n" + NEXT_STEPS)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--fast", action="store_true", help="leave no pauses for reading")
    pause = 0 if parser.parse_args().fast else 0.5
    for stop in (signal.SIGTERM, signal.SIGHUP):
        signal.signal(stop, signal.default_int_handler)
    try:
        with tempfile.TemporaryDirectory(prefix="pushsum-demo-") as folder:
            perform(Path(folder), pause)
    except KeyboardInterrupt:
        print("\nThe demo was interrupted, and its agents have stopped.", file=sys.stderr)
        return 130
    except Failure as failure:
        print(f"demo: {failure}", file=sys.stderr)
        return 1
    return 0


if __name__ == "__main__":
    sys.exit(main())
