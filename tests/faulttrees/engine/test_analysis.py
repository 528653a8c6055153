"""The full analysis of random trees against their truth tables."""

import json
import math
from collections import Counter

import pytest

from apps.faulttrees.engine import Options, analyse
from tests.faulttrees.engine.trees import TruthTable, random_tree

SEEDS = range(200, 320)


def close(value):
    return pytest.approx(value, rel=1e-9, abs=1e-13)


@pytest.fixture(scope="module", params=[False, True], ids=["coherent", "negation"])
def cases(request):
    trees = [random_tree(seed, request.param) for seed in SEEDS]
    return [(tree, TruthTable(tree), analyse(tree, Options(1.0, listed=1000))) for tree in trees]


def weight(table, events):
    return math.prod(table.q[name] for name in events)


def test_results_are_strict_json(cases):
    for _, _, result in cases:
        assert json.loads(json.dumps(result, allow_nan=False)) == result
        assert result["omitted"] == []


def test_cut_sets_are_the_minimal_true_rows_most_probable_first(cases):
    for _, table, result in cases:
        right, found = table.cut_sets(), result["cut_sets"]
        assert found["count"] == len(right)
        assert {frozenset(row["events"]) for row in found["most_probable"]} == right
        assert [row["probability"] for row in found["most_probable"]] == close(
            sorted((weight(table, each) for each in right), reverse=True)
        )
        assert {row["order"]: row["count"] for row in found["by_order"]} == Counter(map(len, right))
        assert sum(row["probability"] for row in found["by_order"]) == close(result["rare_event"])


def test_a_short_list_holds_the_most_probable(cases):
    for tree, _, result in cases:
        short = analyse(tree, Options(1.0, listed=3, importance=False, gates=False, time_points=0))
        assert short["cut_sets"]["most_probable"] == result["cut_sets"]["most_probable"][:3]


def test_both_approximations(cases):
    for _, table, result in cases:
        weights = [weight(table, each) for each in table.cut_sets()]
        assert result["rare_event"] == close(sum(weights))
        assert result["upper_bound"] == close(1 - math.prod(1 - p for p in weights))


def test_path_sets_are_the_minimal_safe_rows(cases):
    for _, table, result in cases:
        if result["coherent"]:
            right, found = table.path_sets(), result["path_sets"]
            assert {frozenset(row["events"]) for row in found["shortest"]} == right
            assert {row["order"]: row["count"] for row in found["by_order"]} == Counter(map(len, right))
        else:
            assert result["path_sets"] is None


def test_importance_of_events_and_components_follows_its_definitions(cases):
    for _, table, result in cases[::2]:
        top, cut_sets = table.probability(), table.cut_sets()
        halves = dict.fromkeys(table.q, 0.5)
        for row in result["events"] + result["components"]:
            events = row.get("events", [row["name"]])
            true, false = dict.fromkeys(events, 1), dict.fromkeys(events, 0)
            if_true, if_false = table.probability(**true), table.probability(**false)
            holding = sum(weight(table, each) for each in cut_sets if not each.isdisjoint(events))
            assert row["conditional"] == close(if_true)
            assert row["birnbaum"] == close(if_true - if_false)
            assert row["structural"] == close(
                table.probability(**halves | true) - table.probability(**halves | false)
            )
            assert row["event_criticality"] == close(max(table.q[name] for name in events) * if_true)
            assert row["rrw"] == (close(top / if_false) if if_false else None)
            assert row["rrw_infinite"] == (top > 0 and if_false == 0)
            if top:
                assert row["criticality"] == close((top - if_false) / top)
                assert row["raw"] == close(if_true / top)
                assert row["event_importance"] == close(holding / top)
                assert row["fussell_vesely"] == close(holding / result["rare_event"])
