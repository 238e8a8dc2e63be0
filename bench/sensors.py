"""How old a summary's answers get while every reading keeps changing."""

import json
import random
import subprocess
import threading
import time
from contextlib import ExitStack
from pathlib import Path
from typing import IO, Iterator

from bench.clusters import up
from bench.measure import BIN, Row

AGENTS = 64
FIELDS = [f"field{k}" for k in range(20)]
WATCHED_AGENTS = range(0, AGENTS, 9)
WARM_UP_SECONDS = 4


class Watcher(threading.Thread):
    """Notes how old each of one agent's answers was at the moment when the next replaced it.

    The first field's reading is the time at which it was made, so its minimum dates the oldest
    reading in the answer."""

    def __init__(self, answers: IO[str], since: float) -> None:
        super().__init__()
        self.answers = answers
        self.since = since
        self.proved = self.oldest_reading = since
        self.worst_answer = self.worst_reading = 0.0
        self.start()

    def look(self, now: float) -> None:
        if now >= self.since:
            self.worst_answer = max(self.worst_answer, now - self.proved)
            self.worst_reading = max(self.worst_reading, now - self.oldest_reading)

    def run(self) -> None:
        for line in self.answers:
            now = time.monotonic()
            self.look(now)
            answer = json.loads(line)
            clock = answer["fields"][FIELDS[0]]
            # An answer that lacks an agent does not make the last whole one any younger.
            if clock["count"] == AGENTS:
                self.proved, self.oldest_reading = now - answer["age_seconds"], clock["min"]


def summary(folder: Path, repeats: int) -> Iterator[Row]:
    path = folder / "summary.yaml"
    path.write_text(json.dumps({
        "agents": AGENTS, "topology": {"kind": "exponential"}, "faults": {"loss": 0.3},
        "task": {"kind": "summary",
                 "fields": {name: {"quantiles": [0.5, 0.9]} for name in FIELDS}}}))
    with up(path) as cluster, ExitStack() as stack:
        def start(agent: int, *words: str) -> "subprocess.Popen[str]":
            process = stack.enter_context(subprocess.Popen(
                [str(BIN / "pushsum"), *words, "--address", cluster.agents[agent]["address"]],
                stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True, bufsize=1))
            stack.callback(process.terminate)
            return process

        feeds = [start(k, "set", str(k), "-").stdin for k in range(AGENTS)]
        streams = [start(k, "answer", "--follow", "--json").stdout for k in WATCHED_AGENTS]
        began = time.monotonic()
        watchers = [Watcher(stream, began + WARM_UP_SECONDS) for stream in streams if stream]
        for turn, feed in enumerate(feeds * (WARM_UP_SECONDS + 6 * repeats)):
            time.sleep(max(began + turn / AGENTS - time.monotonic(), 0))
            readings = {name: random.gauss(20, 3) for name in FIELDS}
            print(json.dumps({**readings, FIELDS[0]: time.monotonic()}), file=feed)
        for watcher in watchers:
            watcher.look(time.monotonic())
        answer = max(watcher.worst_answer for watcher in watchers)
        reading = max(watcher.worst_reading for watcher in watchers)
    work = "64 agents, 20 fields, 30% loss"
    yield Row(f"oldest summary served, {work}", answer, "s", at_most=2)
    yield Row(f"oldest reading in a summary served, {work}", reading, "s")
