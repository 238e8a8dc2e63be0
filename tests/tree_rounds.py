"""What the tree promises on any graph: few rounds, and the exact mean at every member."""

import random

from harness import mean, pushsum_json


def awkward_inputs(count):
    """Pairs of numbers of many sizes and both signs, whose plain sums depend on their order."""
    draw = random.Random(count)
    return [[draw.uniform(-1, 1) * 10 ** draw.randint(-3, 6) for _ in range(2)]
            for _ in range(count)]


def assert_quick_and_exact(path, inputs, usual_rounds):
    """No seed takes over twice the usual rounds of one cycle."""
    exact = [mean(column) for column in zip(*inputs)]
    for seed in range(1, 6):
        status = pushsum_json("sim", path, "--seed", seed)
        assert [agent["estimate"] for agent in status["agents"]] == [exact] * len(inputs)
        assert status["rounds"] <= 2 * usual_rounds
