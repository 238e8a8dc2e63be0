"""The tree on graphs where gossip is quick, slow and starved, at 30% loss."""

import pytest

from harness import leaky_chain
from tree_rounds import assert_quick_and_exact, awkward_inputs


# The rounds are those of one cycle in an independent implementation that was given its trees.
@pytest.mark.parametrize("agents, topology, rounds", [
    (8, {"kind": "exponential"}, 9), (64, {"kind": "exponential"}, 19),
    (16, {"kind": "ring"}, 43), (64, {"kind": "ring"}, 182), (33, {"kind": "line"}, 48),
    (100, {"kind": "grid"}, 32), (60, {"links": leaky_chain(60)}, 89)])
def test_the_tree_is_quick_and_exact(cluster_file, agents, topology, rounds):
    inputs = awkward_inputs(agents)
    path = cluster_file(agents=[{"id": str(i), "input": pair} for i, pair in enumerate(inputs)],
                        topology=topology, task={"mixing": "tree"}, faults={"loss": 0.3})
    assert_quick_and_exact(path, inputs, rounds)
