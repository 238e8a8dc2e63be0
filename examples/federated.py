#!/usr/bin/env python3
"""Federated averaging with PyTorch, over links that lose 30% of their messages.

Four processes each hold a shard of scikit-learn's handwritten digits. In every round, each trains
its own copy of a small network on its shard, and then all replace their parameters by the mean.
One of them is killed halfway, together with its agent, and the others carry on.

    federated.py            # with the kill
    federated.py --no-kill  # also compares with the same training in one process

It needs pushsum's programs and its Python package, PyTorch and scikit-learn.
"""

import argparse
import multiprocessing
from multiprocessing.connection import Connection
from typing import Any

import numpy as np
import torch
from sklearn.datasets import load_digits
from torch.nn.utils import parameters_to_vector, vector_to_parameters

import pushsum

ROUNDS = 40
STEPS_IN_A_ROUND = 5
LEARNING_RATE = 0.3
SHARD_SIZES = {"a": 200, "b": 300, "c": 400, "d": 500}
VICTIM = "b"

CLUSTER = {
    "agents": list(SHARD_SIZES),
    "topology": {"kind": "exponential"},
    "task": {"kind": "allreduce"},
    "faults": {"loss": 0.3},
}

Rows = tuple[torch.Tensor, torch.Tensor]


def load_shards() -> tuple[dict[str, Rows], Rows]:
    """Each agent's images and labels, and the rest for testing."""
    digits = load_digits()
    order = np.random.default_rng(0).permutation(len(digits.target))
    *shards, test = [
        (torch.tensor(digits.data[rows] / 16, dtype=torch.float32),
         torch.tensor(digits.target[rows]))
        for rows in np.split(order, np.cumsum(list(SHARD_SIZES.values())))]
    return dict(zip(SHARD_SIZES, shards)), test


def make_model(parameters: torch.Tensor | None = None) -> torch.nn.Module:
    torch.manual_seed(0)  # Everyone starts from the same parameters.
    model = torch.nn.Sequential(torch.nn.Linear(64, 32), torch.nn.Tanh(), torch.nn.Linear(32, 10))
    if parameters is not None:
        vector_to_parameters(parameters.clone(), model.parameters())
    return model


def train_locally(parameters: torch.Tensor | None, shard: Rows) -> torch.Tensor:
    """The parameters after a round of training on one shard."""
    model = make_model(parameters)
    optimizer = torch.optim.SGD(model.parameters(), lr=LEARNING_RATE)
    for _ in range(STEPS_IN_A_ROUND):
        optimizer.zero_grad()
        torch.nn.functional.cross_entropy(model(shard[0]), shard[1]).backward()
        optimizer.step()
    return parameters_to_vector(model.parameters()).detach()


def work(agent: pushsum.Agent, progress: Connection) -> None:
    """One member's whole program. On a real network, each host runs it beside its own agent."""
    torch.set_num_threads(1)
    shard = load_shards()[0][agent.id]
    parameters = None
    for _ in range(ROUNDS):
        step = agent.average_step(train_locally(parameters, shard), weight=len(shard[1]),
                                  timeout=300)
        parameters = step.mean
        # The rest is only for the report. Waiting for the reply keeps the kill on time.
        progress.send((step.members, parameters.numpy()))
        progress.recv()


def train_together(kill: bool) -> list[dict[str, Any]]:
    """For each round and living worker: who was counted, and the parameters that it then had."""
    context = multiprocessing.get_context("spawn")
    history = []
    with pushsum.Cluster(CLUSTER) as cluster:
        workers, pipes = {}, {}
        for id, agent in cluster.items():
            pipes[id], far_end = context.Pipe()
            workers[id] = context.Process(target=work, args=(agent, far_end), daemon=True)
            workers[id].start()
            far_end.close()
        for number in range(1, ROUNDS + 1):
            history.append({id: pipe.recv() for id, pipe in pipes.items()})
            for pipe in pipes.values():
                pipe.send(None)
            if number % 5 == 0:
                members, parameters = history[-1]["a"]
                print(f"round {number:2}: accuracy {accuracy(parameters):.3f}, "
                      f"members {' '.join(members)}", flush=True)
            if kill and number == ROUNDS // 2:
                workers[VICTIM].kill()
                cluster.kill(VICTIM)
                del pipes[VICTIM]
                print(f"killed {VICTIM}", flush=True)
        for worker in workers.values():
            worker.join()
    return history


def train_in_one_process() -> Any:
    shards = load_shards()[0]
    parameters = None
    for _ in range(ROUNDS):
        trained = [train_locally(parameters, shard).numpy() for shard in shards.values()]
        mean = np.average(trained, axis=0, weights=list(SHARD_SIZES.values()))
        parameters = torch.tensor(mean, dtype=torch.float32)
    return np.asarray(parameters)


def accuracy(parameters: Any) -> float:
    images, labels = load_shards()[1]
    return float((make_model(torch.tensor(parameters))(images).argmax(1) == labels).float().mean())


def main() -> None:
    parser = argparse.ArgumentParser(description="Trains a model by federated averaging.")
    parser.add_argument("--no-kill", action="store_true", help="let all four members finish")
    kill = not parser.parse_args().no_kill
    torch.set_num_threads(1)
    _, parameters = train_together(kill)[-1]["a"]
    if not kill:
        difference = abs(parameters - train_in_one_process()).max()
        print(f"largest difference from training in one process: {difference:.1e}")


if __name__ == "__main__":
    main()
