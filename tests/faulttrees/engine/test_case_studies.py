"""The published studies, built straight from their tables."""

import math
from functools import cache

import pytest

from apps.faulttrees.engine import ConstantRate, Event, FaultTree, Gate, House, Options, analyse
from tests.files import EXAMPLES, expected, read_csv

MEASURES = (
    "probability",
    "birnbaum",
    "criticality",
    "fussell_vesely",
    "event_importance",
    "raw",
    "structural",
    "conditional",
)


def example_tree(example, name, rate_of):
    rows = [row for row in read_csv(EXAMPLES / example / "fault-trees.csv") if row["tree"] == name]
    gates = [Gate(row["node"], row["kind"], tuple(row["inputs"].split())) for row in rows if row["inputs"]]
    events = [
        Event(
            row["node"],
            ConstantRate(rate_of(row["component"])) if row["kind"] == "basic" else House(True),
            row["component"],
        )
        for row in rows
        if not row["inputs"]
    ]
    return FaultTree("TOP", tuple(gates), tuple(events))


@cache
def metro():
    components = read_csv(EXAMPLES / "metro-emu" / "components.csv")
    rates = {row["code"]: float(row["failures_per_million_hours"]) / 1e6 for row in components}
    return {
        row["tree"]: analyse(
            example_tree("metro-emu", row["tree"], rates.get), Options(float(row["mission_hours"]))
        )
        for row in read_csv(EXAMPLES / "metro-emu" / "trees.csv")
    }


def test_metro_probabilities_and_cut_set_counts():
    for row in expected("metro-emu", "expected-trees.csv"):
        result = metro()[row["tree"]]
        assert result["probability"] == pytest.approx(float(row["exact"]), rel=1e-9, abs=0)
        assert result["rare_event"] == pytest.approx(float(row["rare_event"]), rel=1e-9, abs=0)
        assert result["cut_sets"]["count"] == int(row["cut_sets"])


def test_metro_importance():
    rows = expected("metro-emu", "expected-importance.csv")
    assert len(rows) == sum(len(result["events"]) for result in metro().values())
    for row in rows:
        found = next(event for event in metro()[row["tree"]]["events"] if event["name"] == row["event"])
        for measure in MEASURES:
            assert found[measure] == pytest.approx(float(row[measure]), rel=1e-8, abs=0), (row, measure)
        assert (math.inf if found["rrw_infinite"] else found["rrw"]) == pytest.approx(
            float(row["rrw"]), rel=1e-8
        )


def test_metro_key_components_are_those_of_its_fmeca():
    taken = {"doors": 4, "service-brake": 3, "emergency-brake": 3}
    chosen = {
        row["name"] for tree, result in metro().items() for row in result["components"][: taken.get(tree, 1)]
    }
    assert len(chosen) == 10
    assert chosen == {row["component"] for row in read_csv(EXAMPLES / "metro-emu" / "fmeca.csv")}


def test_bridge_unavailability_by_year_and_repair_rate():
    tree = example_tree("concrete-bridge", "bridge", lambda component: 1e-4)
    result = analyse(tree, Options(10.0, repair_rates=(0, 0.1, 0.5, 0.9)))
    curves = {curve["repair_rate"]: curve for curve in result["repair_comparison"]}
    for row in expected("concrete-bridge", "expected-unavailability.csv"):
        curve = curves[float(row["repairs_per_year"])]
        at = curve["times"].index(float(row["year"]))
        assert f"{curve['unavailability'][at]:.5f}" == row["system"]
        assert f"{curve['events'][0]['unavailability'][at]:.7f}" == row["component"]
    assert len(curves[0.5]["events"][0]["events"]) == 10
    assert curves[0]["limit"] == 1
    assert curves[0.5]["limit"] == pytest.approx(1 - (0.5 / 0.5001) ** 10, rel=1e-10)
