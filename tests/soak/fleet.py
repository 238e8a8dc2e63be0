"""Eight agents on hosts of their own, under TLS and over UDP, whose every answer is checked.

Whatever is wrong goes into `failures`, so that one fault does not end a long run.
"""

import collections
import random
import time
from concurrent.futures import ThreadPoolExecutor
from fractions import Fraction

import grpc

from harness import BIN
from soak.ledger import TOLERANCE, Ledger, WrongAnswer, is_close
from wire import Peer, message

IDS = [f"a{k}" for k in range(8)]
# The others are never killed, so that a leak has the whole run to show itself.
MORTAL = IDS[::2]
SECONDS_BETWEEN_INPUTS = 2
# How long anything may take, on a machine that is busy with other work.
PATIENCE = 120
REDIAL_SOON = [("grpc.max_reconnect_backoff_ms", 2000)]


class Fleet:
    def __init__(self, hosts):
        self.hosts, self.began = hosts, time.monotonic()
        self.ledger = Ledger(IDS)
        self.failures, self.counts = [], collections.Counter()
        self.chance = {id: random.Random(id) for id in IDS}
        self.first_inputs = [self.next_input(id)[1] for id in IDS]
        # The newest version that each agent has confirmed, and when it last served a new answer.
        self.confirmed = dict.fromkeys(IDS, 1)
        self.answered_at = dict.fromkeys(IDS, self.began)
        self.bits, self.processes = {}, {}

        certs = hosts.folder / "certs"
        hosts.hub.run(BIN / "pushsum", "certs", self.write("gossip", "exponential"), "-o", certs)
        hosts.tls = ["--tls", certs]
        self.peers = {id: Peer(hosts.address(k), certs, "operator", f"{id}.agent.pushsum",
                               REDIAL_SOON)
                      for k, id in enumerate(IDS)}
        for id in IDS:
            self.start(id)
        self.processes["coordinator"] = hosts.spawn(
            hosts.hub, BIN / "pushsum-coordinator", "--dashboard", "off")

    def write(self, mixing, kind):
        self.out_links = {"exponential": 3, "complete": 7}[kind]
        # The bandwidth keeps the agents from using all the CPU that they can get.
        return self.hosts.write(self.first_inputs, task={"mixing": mixing}, topology={
            "kind": kind, "transport": "udp", "bandwidth": "250kbit"})

    def start(self, id):
        self.processes[id] = self.hosts.spawn(
            self.hosts.hosts[IDS.index(id)], BIN / "pushsum-agentd", "--id", id,
            "--listen", "0.0.0.0:7400", "--state-dir", self.hosts.folder / id)

    def say(self, text):
        print(f"{time.monotonic() - self.began:7.1f} s  {text}\n", end="", flush=True)

    def fail(self, text):
        self.failures.append(text)
        self.say(f"FAILURE: {text}")

    def next_input(self, id):
        chance = self.chance[id]
        return self.ledger.issue(id, chance.uniform(1, 100) * chance.choice([1e-3, 1, 1, 1e3]))

    def check(self, id, answer, at_least):
        """Checks an answer, which must hold no input older than the versions `at_least`."""
        self.counts["answers"] += 1
        self.counts["answers of a part"] += bool(answer.missing)
        try:
            versions = self.ledger.check(answer)
        except WrongAnswer as error:
            self.fail(f"{id} served a wrong answer, number {answer.sequence}: {error}")
            return {}
        if old := {m: (v, at_least[m]) for m, v in versions.items() if v < at_least.get(m, 0)}:
            self.fail(f"{id} served old inputs in answer {answer.sequence}: (got, due) {old}")
        # Members that have all been restarted may count their answers from 1 again.
        if set(versions) - set(MORTAL):
            values = tuple(answer.values)
            if self.bits.setdefault((answer.sequence, *versions), values) != values:
                self.fail(f"{id} differs from another member in answer {answer.sequence}")
        return versions

    def check_status(self, id):
        status = self.peers[id].status()
        if not status.HasField("answer"):
            return
        self.check(id, status.answer, {})
        if not all(is_close(estimate, Fraction(value), 2 * TOLERANCE)
                   for estimate, value in zip(status.estimate, status.answer.values, strict=True)):
            self.fail(f"{id} has the estimate {status.estimate} beside {status.answer.values}")

    def await_everyone(self):
        """Each agent must soon serve an answer that holds the newest input of all eight."""
        deadline = time.monotonic() + PATIENCE

        def wait_for(id):
            while not self.is_whole(id, deadline):
                if time.monotonic() > deadline:
                    return self.fail(f"{id} had no fresh answer of all agents in {PATIENCE} s")
                time.sleep(0.2)

        with ThreadPoolExecutor(len(IDS)) as pool:
            list(pool.map(wait_for, IDS))

    def is_whole(self, id, deadline):
        due = dict(self.confirmed)
        ask = self.peers[id].channel.unary_unary(
            "/pushsum.v1.Agent/GetAnswer", response_deserializer=message("Answer").FromString)
        try:
            # gRPC gets on with a connection only while some call waits for it.
            answer = ask(message("AnswerRequest", fresh=True).SerializeToString(),
                         timeout=deadline - time.monotonic(), wait_for_ready=True)
        except grpc.RpcError:
            return False
        self.check(id, answer, due)
        return not answer.missing

    def jobs(self):
        """What has to run in the background, each until its argument is set."""
        def hang_up(done):
            done.wait()
            for peer in self.peers.values():
                peer.channel.close()
        return [hang_up, *(lambda done, job=job, id=id: self.keep_trying(job, id, done)
                           for job in (self.feed, self.watch) for id in IDS)]

    def keep_trying(self, job, id, done):
        """Calls fail while an agent is down. One that stays away shows as a lack of answers."""
        while not done.is_set():
            try:
                job(id, done)
            except (grpc.RpcError, ValueError):
                done.wait(0.2)

    def feed(self, id, done):
        while not done.wait(self.chance[id].expovariate(1 / SECONDS_BETWEEN_INPUTS)):
            version, values = self.next_input(id)
            self.peers[id].call("Agent/SetInput", message("Input", values=values))
            self.confirmed[id] = version
            self.counts["inputs"] += 1
            self.check_status(id)

    def watch(self, id, done):
        versions, sequence = {}, 0
        for answer in self.peers[id].channel.unary_stream(
                "/pushsum.v1.Agent/WatchAnswers",
                response_deserializer=message("Answer").FromString)(b"", wait_for_ready=True):
            versions.update(self.check(id, answer, versions))
            if answer.sequence <= sequence:
                self.fail(f"{id} served answer {answer.sequence} after answer {sequence}")
            sequence = answer.sequence
            self.answered_at[id] = time.monotonic()
