"""Trees that mix all that the engine offers, against their states one by one, and against SCRAM."""

import numpy as np
import pytest

from apps.faulttrees.engine import Options, analyse, compile_tree, read_mef, write_mef
from tests.faulttrees.engine.mixed import MISSIONS, States, mixed_tree
from tests.faulttrees.engine.test_mef import by_scram, needs_scram

FEW = range(40)


@pytest.fixture(
    scope="module",
    params=[FEW, pytest.param(range(40, 1500), marks=pytest.mark.slow)],
    ids=["few", "many"],
)
def cases(request):
    trees = {seed: mixed_tree(seed) for seed in request.param}
    return [
        (seed, States(tree, mission), analyse(tree, Options(mission, listed=10_000, time_points=2)))
        for seed, (tree, mission) in trees.items()
    ]


def close(value, rel=1e-10):
    return pytest.approx(value, rel=rel, abs=0)


def test_every_node_has_the_probability_of_its_states(cases):
    for seed, states, result in cases:
        assert result["probability"] == close(states.probability(result["top"])), seed
        for name in states.holds:
            assert result["gates"][name] == close(states.probability(name)), seed


def test_cut_sets_are_the_least_failed_states(cases):
    for seed, states, result in cases:
        listed = {frozenset(row["events"]) for row in result["cut_sets"]["most_probable"]}
        assert listed == states.cut_sets(), seed


def test_a_components_conditional_probabilities_are_those_given_its_events(cases):
    for seed, states, result in cases:
        for row in result["components"]:
            events = np.array([states.holds[name] for name in row["events"]])
            assert row["conditional"] == close(states.probability(result["top"], events.all(0))), seed
            assert row["conditional_false"] == close(states.probability(result["top"], ~events.any(0))), seed


def test_the_mean_and_the_frequency_follow_the_states_over_time(cases):
    for seed, states, result in cases:
        found, (mean, mean_frequency) = result["over_time"], states.means()
        assert found["mean"] == close(mean, rel=1e-6), seed
        if result["coherent"] and found["events"]:
            assert found["failure_frequency"] == close(states.curves(np.array([states.mission]))[1][0]), seed
            assert found["mean_frequency"] == close(mean_frequency, rel=1e-6), seed


def test_a_tree_comes_back_from_open_psa_as_it_left(cases):
    for seed, states, _ in cases:
        (again,) = read_mef({"model.xml": write_mef(states.tree, states.mission).content}).trees
        assert (again.gates, set(again.events), again.groups) == (
            states.tree.gates,
            set(states.tree.events),
            states.tree.groups,
        ), seed


@needs_scram
@pytest.mark.parametrize("mission", MISSIONS)
def test_scram_finds_the_same_probability(mission, tmp_path):
    """On the few only: among the many are votes with repeated events that SCRAM gets wrong, as seed 417."""
    trees = [tree for tree, time in map(mixed_tree, FEW) if time == mission]
    ours = [compile_tree(tree) for tree in trees]
    right = sorted(each.probability(each.event_probabilities(mission)) for each in ours)
    # SCRAM prints six digits, and takes complements by subtraction.
    assert by_scram(trees, tmp_path, mission) == pytest.approx(right, rel=1e-5, abs=1e-14)
