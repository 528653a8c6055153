"""Depth, width, digits and budgets."""

import math
import random
from dataclasses import replace
from fractions import Fraction

import pytest
from scipy import stats

from apps.faulttrees.engine import (
    INSTANT,
    Budget,
    ConstantRate,
    Event,
    Fixed,
    Options,
    TooComplex,
    Uncertainty,
    analyse,
    bdd,
    building,
    compile_tree,
    node_probabilities,
    read_mef,
    tree_from_json,
    tree_to_json,
    write_mef,
)
from tests.faulttrees.engine.trees import TruthTable, random_tree, tree_of


def close(value, rel=1e-12):
    return pytest.approx(value, rel=rel, abs=0)


def tangled_tree(size, seed=0):
    """Random three-event cut sets, for which no variable order is good."""
    chance, names = random.Random(seed), [f"e{number}" for number in range(size)]
    gates = {f"g{number}": "and " + " ".join(chance.sample(names, 3)) for number in range(3 * size)}
    return tree_of({"TOP": "or " + " ".join(gates), **gates}, **dict.fromkeys(names, 0.1))


@pytest.mark.parametrize("shared", [False, True], ids=["modules", "one diagram"])
def test_a_tree_2000_gates_deep(shared):
    gates = {f"g{n}": f"{'and' if n % 2 else 'or'} g{n + 1} e{n}" for n in range(2000)}
    events = {f"e{n}": 0.999 if n % 2 else 0.001 for n in range(2000)}
    if shared:  # the last gate uses every event again, so that no branch is a module
        gates["g2000"] = "and " + " ".join(events)
    else:
        events["g2000"] = 0.0
    right = 0.0
    for n in reversed(range(2000)):
        right = right * 0.999 if n % 2 else right + 0.001 - right * 0.001
    tree = tree_from_json(tree_to_json(tree_of(gates, **events)))
    result = analyse(read_mef({"deep.xml": write_mef(tree).content}).trees[0], Options(1.0, listed=5))
    assert result["probability"] == close(right)
    assert result["gates"]["g0"] == close(right)
    assert result["cut_sets"]["count"] == 1000 + (not shared)


def test_a_wide_vote_is_binomial():
    names = [f"e{number}" for number in range(200)]
    result = analyse(
        tree_of({"TOP": "60 " + " ".join(names)}, **dict.fromkeys(names, 0.1)), Options(1.0, listed=3)
    )
    assert result["probability"] == close(stats.binom.sf(59, 200, 0.1), rel=1e-10)
    assert result["cut_sets"]["count"] == result["cut_sets"]["by_order"][0]["count"] == math.comb(200, 60)
    assert result["path_sets"]["count"] == math.comb(200, 141)
    assert result["upper_bound"] == close(-math.expm1(-math.comb(200, 60) * 0.1**60), rel=1e-10)


def test_more_cut_sets_than_a_float_can_count():
    gates = {f"g{n}": f"or a{n} b{n}" for n in range(1100)}
    events = {f"{letter}{n}": 0.4 for n in range(1100) for letter in "ab"}
    result = analyse(
        tree_of({"TOP": "and " + " ".join(gates), **gates}, **events),
        Options(1.0, listed=2, importance=False),
    )
    assert result["cut_sets"]["count"] == 2**1100
    assert result["probability"] == close(0.64**1100, rel=1e-10)


def test_tiny_probabilities_keep_their_digits():
    tree = tree_of({"TOP": "or A B G", "G": "xor A C"}, A=1e-15, B=ConstantRate(2e-15), C=3e-15)
    result = analyse(tree, Options(1.0))
    assert (result["probability"], result["upper_bound"]) == close((6e-15, 6e-15))


def test_probabilities_near_one_keep_their_complement():
    tree = tree_of({"TOP": "and A B"}, A=ConstantRate(40), B=ConstantRate(41))
    assert analyse(tree, Options(1.0))["complement"] == close(math.exp(-40) + math.exp(-41))
    assert analyse(tree_of({"TOP": "not A"}, A=ConstantRate(40)), Options(1.0))["probability"] == close(
        math.exp(-40)
    )


def test_importance_keeps_its_digits_at_extreme_probabilities():
    """Against the truth table in exact fractions."""
    for seed in range(40):
        tree, chance = random_tree(seed, negation=False), random.Random(seed)
        q = {name: chance.choice([1e-15, 1e-9, 0.3, 1 - 2**-40]) for name in TruthTable(tree).q}
        tree = replace(
            tree,
            events=tuple(replace(e, failure=Fixed(q[e.name])) if e.name in q else e for e in tree.events),
        )
        true_rows = [failed for failed, truth in TruthTable(tree).rows.items() if truth[tree.top]]

        def exact(given, true_rows=true_rows, q=q):
            exactly = {name: Fraction(value) for name, value in (q | given).items()}
            return sum(
                math.prod(p if name in failed else 1 - p for name, p in exactly.items())
                for failed in true_rows
            )

        for row in analyse(tree, Options(1.0, time_points=0))["events"][-3:]:
            if_true, if_false = exact({row["name"]: 1}), exact({row["name"]: 0})
            assert row["birnbaum"] == pytest.approx(
                float(if_true - if_false), rel=1e-9, abs=1e-30 * if_true
            ), seed
            assert (row["conditional"], row["conditional_false"]) == close(
                (float(if_true), float(if_false)), rel=1e-9
            )


def test_pausing_racing_and_collecting_garbage_change_nothing(monkeypatch):
    tree = tangled_tree(24)
    undisturbed = analyse(tree, Options(1.0, time_points=0))
    monkeypatch.setattr(building, "LONGEST_SLICE", 7)
    monkeypatch.setattr(bdd, "SMALLEST_COLLECTED", 40)
    disturbed = analyse(tree, Options(1.0, time_points=0))
    assert disturbed["gates"] == close(undisturbed["gates"])
    assert disturbed["probability"] == close(undisturbed["probability"])
    assert disturbed["cut_sets"]["count"] == len({frozenset(gate.inputs) for gate in tree.gates[1:]})
    for seed in range(60):
        tree = random_tree(seed, negation=True)
        assert analyse(tree, Options(1.0))["probability"] == close(TruthTable(tree).probability())


@pytest.mark.parametrize("budget", [INSTANT, Budget(nodes=2**14, work=10**9)], ids=["work", "memory"])
def test_a_tree_beyond_its_budget_is_refused(budget):
    with pytest.raises(TooComplex, match="too complex"):
        compile_tree(tangled_tree(150), budget)
    with pytest.raises(TooComplex):
        node_probabilities(tangled_tree(150), 1.0, budget)


def test_a_later_part_beyond_the_budget_is_named_and_the_rest_given():
    names = [f"e{number}" for number in range(300)]
    events = {
        name: Event(name, Fixed(1e-3), f"c{number // 2}", uncertainty=Uncertainty("uniform", 0.1))
        for number, name in enumerate(names)
    }
    result = analyse(
        tree_of({"TOP": "or " + " ".join(names)}, **events), Options(1.0), budget=Budget(2**16, 5000)
    )
    assert result["omitted"] == ["components", "samples"]
    assert result["probability"] == close(1 - 0.999**300)
    assert len(result["events"]) == 300


def test_progress_only_rises():
    shares = []
    analyse(tangled_tree(36), Options(1.0), shares.append)
    assert shares == sorted(shares)
    assert shares[0] < 0.5 < shares[-1] == 1
