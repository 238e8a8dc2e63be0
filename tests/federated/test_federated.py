"""The PyTorch example, and tensors in `average`. `./run federated` runs these."""

import os
import re
import subprocess
import sys

import numpy as np
import pytest
import torch
from scipy.special import softmax

import pushsum
from examples import federated
from harness import BIN, ROOT


@pytest.fixture(autouse=True)
def environment(monkeypatch):
    monkeypatch.setenv("PATH", f"{BIN}:{os.environ['PATH']}")
    monkeypatch.setenv("PYTHONPATH", str(ROOT / "python"))


def train_with_numpy(parameters, images, labels):
    """One round of the example's local training, in doubles and without PyTorch."""
    parameters = parameters.copy()
    first, first_bias, second, second_bias = np.split(parameters, np.cumsum([32 * 64, 32, 320]))
    first, second = first.reshape(32, 64), second.reshape(10, 32)
    for _ in range(federated.STEPS_IN_A_ROUND):
        hidden = np.tanh(images @ first.T + first_bias)
        outer = softmax(hidden @ second.T + second_bias, axis=1) - np.eye(10)[labels]
        outer /= len(labels)
        inner = outer @ second * (1 - hidden**2)
        parameters -= federated.LEARNING_RATE * np.concatenate(
            [(inner.T @ images).ravel(), inner.sum(0), (outer.T @ hidden).ravel(), outer.sum(0)])
    return parameters


def test_survivors_keep_the_same_bits_and_follow_numpy():
    history = federated.train_together(kill=True)
    shards = {id: (images.double().numpy(), labels.numpy())
              for id, (images, labels) in federated.load_shards()[0].items()}
    expected = federated.parameters_to_vector(
        federated.make_model().parameters()).detach().double().numpy()
    counted = []
    for reports in history:
        [(members, bits)] = {(members, mean.tobytes()) for members, mean in reports.values()}
        counted.append("".join(members))
        expected = np.average([train_with_numpy(expected, *shards[id]) for id in members], axis=0,
                              weights=[len(shards[id][1]) for id in members])
        np.testing.assert_allclose(np.frombuffer(bits, np.float32), expected, atol=1e-4)
    # The victim may have given one more array before it died.
    half = federated.ROUNDS // 2
    assert set(counted[:half]) == {"abcd"} and set(counted[half + 1:]) == {"acd"}
    assert federated.accuracy(history[-1]["a"][1]) > 0.9


def test_without_the_kill_it_matches_one_process():
    done = subprocess.run([sys.executable, ROOT / "examples/federated.py", "--no-kill"],
                          capture_output=True, text=True, timeout=900)
    assert done.returncode == 0, done.stderr
    assert float(re.search("one process: (.*)", done.stdout)[1]) < 1e-5


def test_tensors_come_back_as_tensors():
    numbers = torch.arange(6).reshape(2, 3)
    with pushsum.Cluster({"agents": 1, "task": {"kind": "allreduce"}}) as cluster:
        for tensor in (numbers.float().T.requires_grad_(), numbers.double()[:, ::2], numbers.half(),
                       numbers.bfloat16(), torch.tensor(1.5), numbers):
            mean = cluster[0].average(tensor)
            assert mean.dtype == (tensor.dtype if tensor.is_floating_point() else torch.float64)
            assert mean.tolist() == tensor.tolist() and not mean.requires_grad
