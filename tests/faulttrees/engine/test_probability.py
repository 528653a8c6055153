import numpy as np
import pytest

from apps.faulttrees.engine import compile_tree, node_probabilities
from tests.faulttrees.engine.trees import TruthTable, random_tree, tree_of


def top_probability(tree, time=1.0):
    compiled = compile_tree(tree)
    return compiled.probability(compiled.event_probabilities(time))


def test_a_repeated_event_is_one_event():
    tree = tree_of({"TOP": "and L R", "L": "or A B", "R": "or A C"}, A=0.1, B=0.1, C=0.1)
    assert top_probability(tree) == pytest.approx(0.109, rel=1e-14)


@pytest.mark.parametrize("negation", [False, True])
def test_random_trees_match_their_truth_tables(negation):
    for seed in range(150):
        tree = random_tree(seed, negation)
        table, compiled = TruthTable(tree), compile_tree(tree)
        q = compiled.event_probabilities(1.0)
        assert compiled.probability(q) == pytest.approx(table.probability(), rel=1e-12), seed
        birnbaum = [
            table.probability(**{name: 1}) - table.probability(**{name: 0}) for name in compiled.events
        ]
        np.testing.assert_allclose(compiled.gradient(q), birnbaum, atol=1e-13)
        every_node = {node.name: table.probability(node.name) for node in (*tree.gates, *tree.events)}
        assert node_probabilities(tree, 1.0) == pytest.approx(every_node, rel=1e-12), seed
