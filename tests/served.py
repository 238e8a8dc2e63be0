"""Watches what running agents serve, and feeds them readings that never stand still."""

import random
import re
import threading
from contextlib import contextmanager

from harness import eventually
from web import is_listening, request
from wire import Peer, message

ESTIMATE = re.compile(r"(?m)^pushsum_\w+_estimate\{.*\} (\S+)$")


@contextmanager
def in_background(*jobs):
    """Runs each job(done) until the block ends, and then raises what any of them raised."""
    done, errors = threading.Event(), []

    def run(job):
        try:
            job(done)
        except Exception as error:
            errors.append(error)

    threads = [threading.Thread(target=run, args=[job]) for job in jobs]
    for thread in threads:
        thread.start()
    try:
        yield
    finally:
        done.set()
        for thread in threads:
            thread.join()
    if errors:
        raise errors[0]


def peer(cluster, name):
    return Peer(cluster.agents[name]["address"])


def feeding(cluster, names, low, high):
    """Gives each of these agents a new reading in the range 100 times a second."""
    def feed(name):
        chance = random.Random(name)

        def readings(done):
            while not done.wait(0.01):
                yield message("Input", values=[chance.uniform(low, high)])
        return lambda done: peer(cluster, name).stream("Agent/StreamInputs", readings(done))
    return in_background(*map(feed, names))


@contextmanager
def watching(cluster, names):
    """Yields a list that fills with each agent's statuses, and one with every value served."""
    statuses, values = [], []
    peers = {name: peer(cluster, name) for name in names}
    for name in names:
        eventually(lambda: is_listening(cluster.agents[name]["metrics"]))

    def look():
        for name in names:
            statuses.append(status := peers[name].status())
            exported = ESTIMATE.findall(request(cluster.agents[name]["metrics"], "/metrics").text)
            assert len(exported) == len(status.estimate) > 0
            values.extend([*status.estimate, *status.answer.values, *map(float, exported)])

    def keep_looking(done):
        while not done.wait(0.005):
            look()

    look()
    with in_background(keep_looking):
        yield statuses, values
    look()


def answer_of(cluster, name, *flags):
    return cluster.json("answer", "--address", cluster.agents[name]["address"], *flags)


def await_heartbeats(cluster, name, count):
    """Lets time pass until this agent has run so many more rounds."""
    agent = peer(cluster, name)
    enough = agent.status().rounds + count
    eventually(lambda: agent.status().rounds >= enough)


def await_rest(cluster, names):
    peers = [peer(cluster, name) for name in names]
    eventually(lambda: all(agent.status().at_rest for agent in peers))
