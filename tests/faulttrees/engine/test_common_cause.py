import numpy as np
import pytest

from apps.faulttrees.engine import (
    CommonCauseGroup,
    ConstantRate,
    Event,
    Fixed,
    Options,
    analyse,
    compile_tree,
    parse_expression,
)
from apps.problems import Problem
from tests.faulttrees.engine.trees import TruthTable, tree_of

Q = 0.1


def two_of_three(model, factors, failure=None):
    events = {name: Event(name, failure or Fixed(Q), "pump") for name in "ABC"}
    return tree_of({"TOP": "2 A B C"}, [CommonCauseGroup("Pumps", model, tuple("ABC"), factors)], **events)


def written_out(one, two, three):
    gates = {"A": "or a ab ac abc", "B": "or b ab bc abc", "C": "or c ac bc abc", "TOP": "2 A B C"}
    events = {name: Q * (one, two, three)[len(name) - 1] for name in ("a", "b", "c", "ab", "ac", "bc", "abc")}
    return TruthTable(tree_of(gates, **events))


@pytest.mark.parametrize(
    ("model", "factors", "shares"),
    [
        ("beta", (0.2,), (0.8, 0, 0.2)),
        ("mgl", (0.2, 0.3), (0.8, 0.2 * 0.7 / 2, 0.2 * 0.3)),
        ("mgl", (0.2,), (0.8, 0.2 / 2, 0)),
        ("alpha", (0.7, 0.2, 0.1), (0.7 / 1.4, 0.2 / 1.4, 0.3 / 1.4)),
        ("phi", (0.7, 0.2, 0.1), (0.7, 0.2, 0.1)),
    ],
)
def test_a_group_is_its_causes_written_out(model, factors, shares):
    result, table = analyse(two_of_three(model, factors), Options(1.0)), written_out(*shares)
    assert result["probability"] == pytest.approx(table.probability("TOP"), rel=1e-12)
    assert result["gates"]["A"] == pytest.approx(table.probability("A"), rel=1e-12)
    (pump,) = result["components"]
    assert (pump["conditional"], pump["conditional_false"], pump["fussell_vesely"]) == pytest.approx(
        (1, 0, 1)
    )


@pytest.mark.parametrize("q", [0.1, 1e-15, 0.0])
def test_a_failed_component_may_have_taken_its_twin_with_it(q):
    events = {name: Event(name, Fixed(q), name.lower()) for name in "AB"}
    tree = tree_of({"TOP": "and A B"}, [CommonCauseGroup("Pumps", "beta", ("A", "B"), (0.2,))], **events)
    shared, alone = 0.2 * q, 0.8 * q
    both, one = shared + (1 - shared) * alone**2, shared + (1 - shared) * alone
    for row in analyse(tree, Options(1.0))["components"]:
        assert row["conditional"] == row["birnbaum"] == pytest.approx(q and both / one, rel=1e-12, abs=0)


def test_factors_may_not_change_with_time():
    with pytest.raises(Problem, match="must not depend on time"):
        analyse(two_of_three("beta", (parse_expression("t / 100"),)), Options(1.0))


def test_a_shared_cause_is_named_for_its_members():
    first = analyse(two_of_three("beta", (0.2,)), Options(1.0))["events"][0]
    assert (first["name"], first["members"], first["probability"]) == (
        "[A B C]",
        list("ABC"),
        pytest.approx(0.02),
    )


def test_callers_vectors_and_gradients_take_groups_into_account():
    compiled = compile_tree(two_of_three("mgl", (0.2, 0.3)))
    q = compiled.event_probabilities(1.0)
    assert compiled.probability(q) == pytest.approx(written_out(0.8, 0.07, 0.06).probability("TOP"))
    q, steps = np.array([0.1, 0.2, 0.3]), 1e-6 * np.eye(3)
    slopes = (compiled.probability(q + steps) - compiled.probability(q - steps)) / 2e-6
    assert compiled.gradient(q) == pytest.approx(slopes, rel=1e-7)


def test_failure_frequency_is_the_slope_when_nothing_is_repaired():
    result = analyse(two_of_three("alpha", (0.7, 0.2, 0.1), ConstantRate(1e-3)), Options(2000.0))
    assert result["over_time"]["expected_failures"] == pytest.approx(result["probability"], rel=1e-8)
