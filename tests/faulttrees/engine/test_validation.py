import math
from dataclasses import replace

import numpy as np
import pytest

from apps.assets.engine.life import Life
from apps.faulttrees.engine import (
    MAX_NODES,
    CommonCauseGroup,
    ConstantRate,
    Event,
    Fixed,
    Formula,
    House,
    Lifetime,
    Operation,
    Options,
    Parameter,
    PeriodicallyTested,
    Repairable,
    Uncertainty,
    compile_tree,
    find_problems,
    format_expression,
    node_probabilities,
    parse_expression,
    tree_from_json,
    tree_to_json,
)
from apps.problems import Problem
from tests.faulttrees.engine.trees import tree_of


def single(failure, **more):
    return tree_of({"TOP": "or A"}, A=failure, **more)


def grouped(model="beta", members="AB", factors=(0.1,), b=0.1):
    return tree_of({"TOP": "and A B"}, [CommonCauseGroup("G", model, tuple(members), factors)], A=0.1, B=b)


@pytest.mark.parametrize(
    ("tree", "where", "words"),
    [
        (tree_of({"TOP": "or G", "G": "and A TOP"}, A=0.1), "G", "cycle"),
        (tree_of({"TOP": "or TOP"}), "TOP", "cycle"),
        (tree_of({"TOP": "or G", "G": "and"}), "G", "no inputs"),
        (tree_of({"TOP": "or A B"}, A=0.1), "TOP", "B, which is not defined"),
        (tree_of({"TOP": "not A B"}, A=0.1, B=0.1), "TOP", "exactly one"),
        (tree_of({"TOP": "inhibit A"}, A=0.1), "TOP", "one condition"),
        (tree_of({"TOP": "3 A B"}, A=0.1, B=0.1), "TOP", "from 1 to 2"),
        (tree_of({"TOP": "xor A A"}, A=0.1), "TOP", "more than once"),
        (tree_of({"TOP": "or A", "A": "or B"}, A=0.1, B=0.1), "A", "more than once"),
        (single(None), "A", "no probability"),
        (single(1.5), "A", "from 0 to 1"),
        (single(math.nan), "A", "from 0 to 1"),
        (single(ConstantRate(-1)), "A", "failure rate"),
        (single(Repairable(1, math.inf)), "A", "repair rate"),
        (single(PeriodicallyTested(1, 0)), "A", "test interval"),
        (single(Lifetime(Life("weibull", 1, 0))), "A", "shape"),
        (single(Event("A", Fixed(0.1), uncertainty=Uncertainty("lognormal", 0.5))), "A", "error factor"),
        (single(Formula(parse_expression("p"))), "A", "p is not defined"),
        (single(Formula(Operation("exponential", (1.0,)))), "A", "cannot take 1"),
        (
            single(Formula(parse_expression("p")), parameters=[Parameter("p", parse_expression("p / 2"))]),
            "p",
            "itself",
        ),
        (grouped(members="A"), "G", "two or more"),
        (grouped(members="AZ"), "G", "Z is not a basic event"),
        (grouped(b=0.2), "G", "same failure model"),
        (grouped(factors=(1.1,)), "G", "from 0 to 1"),
        (grouped("alpha", factors=(0.5, 0.1)), "G", "add up to 1"),
    ],
)
def test_a_fault_is_named_at_its_node(tree, where, words):
    assert [(problem.where, words in str(problem)) for problem in find_problems(tree)] == [(where, True)]
    with pytest.raises(Problem, match=words):
        compile_tree(tree)


def test_an_unfinished_tree_is_stored_and_its_finished_branches_are_evaluated():
    gates = {"TOP": "or G H", "G": "and A B", "H": "or C", "Loose": "or A B", "Loop": "and Loop A"}
    tree = tree_of(gates, A=0.5, B=0.2, C=None, D=Formula(parse_expression("undefined")), E=House(True))
    assert tree_from_json(tree_to_json(tree)) == tree
    assert node_probabilities(tree, 1.0) == pytest.approx(
        {"A": 0.5, "B": 0.2, "E": 1, "G": 0.1, "Loose": 0.6}
    )
    assert compile_tree(replace(tree, top="G")).events == ("A", "B")


@pytest.mark.parametrize(
    ("document", "words"),
    [
        ([], "must be an object"),
        ({"top": 1}, "“top” must be text"),
        ({"top": "T", "gates": [{"name": "T", "kind": "nand"}]}, "T: “kind” must be one of"),
        ({"top": "T", "gates": [{"name": "T", "kind": "or", "inputs": "AB"}]}, "must be a list"),
        ({"top": "T", "gates": [{"name": "T", "kind": "atleast", "minimum": 1.5}]}, "whole number"),
        (
            {"top": "T", "events": [{"name": "A", "failure": {"kind": "fixed", "probability": math.nan}}]},
            "A: .* finite",
        ),
        (
            {"top": "T", "events": [{"name": "A", "failure": {"kind": "rate", "failure_rate": 10**400}}]},
            "finite",
        ),
        ({"top": "T", "events": [{}] * (MAX_NODES + 1)}, "the limit is"),
    ],
)
def test_malformed_json_names_its_field(document, words):
    with pytest.raises(Problem, match=words):
        tree_from_json(document)


@pytest.mark.parametrize(
    "options",
    [{"mission_time": -1}, {"listed": 10**6}, {"samples": 0.5}, {"seed": -1}, {"repair_rates": [math.nan]}],
)
def test_bad_options_name_their_field(options):
    with pytest.raises(Problem) as caught:
        Options(**{"mission_time": 1} | options)
    assert [caught.value.where] == list(options)


def test_a_callers_vector_is_checked():
    with pytest.raises(Problem, match="event B"):
        compile_tree(tree_of({"TOP": "or A B"}, A=0.1, B=0.1)).probability(
            np.array([[0.1, 0.2], [0.1, np.nan]])
        )


@pytest.mark.parametrize(
    "text",
    [
        "exponential(2 * 'pump-rate', t)",
        "(a - (b - 1)) / -c ** 2",
        "ite(lt(t, 5), pi, add(1, 2, 1e-06))",
        "'t' * 'lambda'",
        "(-2) ** all(a, none(b))",
    ],
)
def test_expressions_are_written_as_they_are_read(text):
    assert format_expression(parse_expression(text)) == text


def test_engineers_notation_is_understood():
    assert parse_expression("1 - EXP(-(lambda*t)^2)") == parse_expression("1 - exp(-('lambda' * t) ** 2)")


@pytest.mark.parametrize(
    "text",
    ["", "2 +", "a.b", "open('x')", "1e999", "[1]", "True", "-" * 5000 + "1", "(" * 500, "a" * 20_000, "\0"],
    ids=lambda text: repr(text[:12]),
)
def test_other_text_is_no_expression(text):
    with pytest.raises(Problem):
        parse_expression(text)
