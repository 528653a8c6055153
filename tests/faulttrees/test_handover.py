import math

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from apps.assets.models import Asset
from apps.faulttrees import engine, handover, key_components
from apps.faulttrees.analyses import ANALYSIS
from apps.faulttrees.evaluating import evaluate
from apps.faulttrees.handover import StudyTrees
from apps.jobs.lifecycle import start_job
from apps.problems import Problem
from tests.faulttrees.documents import TWO_PUMPS, document, event, fixed, gate

Q = -math.expm1(-0.1)


def test_events_of_one_component_stay_independent(study, pump, make_tree):
    tree, trees = make_tree(TWO_PUMPS), StudyTrees(study)
    assert trees.probability(tree) == pytest.approx(Q**2)
    assert trees.conditional_probability(tree, pump) == 1
    rate, up_time = trees.failure_rate(tree), (2 * Q + math.expm1(-0.2) / 2) / 1e-4
    assert rate.at_mission_time == pytest.approx(2 * Q * 1e-4 * (1 - Q) / (1 - Q**2))
    assert rate.mean == pytest.approx(Q**2 / up_time)
    assert engine.compile_tree(engine.tree_from_json(trees.frozen(tree)["tree"])).columns_of("pump") == [0, 1]


@pytest.mark.parametrize(
    ("changes", "upkeep", "right"),
    [
        ({}, {"kind": "repairable"}, 1e-4 / 0.0501 * -math.expm1(-50.1)),
        ({"repair_time": None}, {"kind": "tested", "test_interval": 300}, -math.expm1(-0.01)),
        ({"failure_rate": None, "mtbf": 500}, None, -math.expm1(-2)),
        (
            {"failure_rate": None, "distribution": "weibull", "scale": 2000, "shape": 2},
            None,
            -math.expm1(-0.25),
        ),
        ({"failure_rate": None, "distribution": "lognormal", "scale": 1000, "shape": 1}, None, 0.5),
    ],
)
def test_an_event_takes_its_components_model(study, pump, make_tree, changes, upkeep, right):
    Asset.objects.filter(pk=pump.pk).update(**changes)
    tree = make_tree(document(event("P", component="pump", upkeep=upkeep)))
    assert StudyTrees(study).probability(tree) == pytest.approx(right, rel=1e-12)


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"failure_rate": None}, "no failure rate or life"),
        ({"repair_time": None}, "no repair time"),
        ({"distribution": "weibull", "scale": 1, "shape": 2}, "need a constant failure rate"),
    ],
)
def test_a_component_without_the_data_is_named(study, pump, make_tree, changes, words):
    Asset.objects.filter(pk=pump.pk).update(**changes)
    tree, trees = (
        make_tree(document(event("P", component="pump", upkeep={"kind": "repairable"}))),
        StudyTrees(study),
    )
    assert trees.probability(tree) is None
    with pytest.raises(Problem, match=words):
        trees.frozen(tree)


def test_names_are_local_and_a_tree_transferred_twice_is_one_event(study, pump, make_tree):
    power = make_tree(document(gate("TOP", "or", "A"), event("A", component="pump")), "power", mission_time=1)
    make_tree(document(gate("TOP", "or", "A T"), fixed("A", 0.2), event("T", transfer="power")), "line")
    transfers = event("T1", transfer="line"), event("T2", transfer="power")
    plant = make_tree(document(gate("TOP", "and", "A T1 T2"), fixed("A", 0.5), *transfers), "plant")
    trees = StudyTrees(study)
    assert trees.probability(plant) == pytest.approx(0.5 * Q)
    assert [tree.code for tree in trees.using(pump)] == [power.code, "line", "plant"]
    listed = evaluate(plant, plant.document)["cut_sets"]["listed"]
    assert [(sorted(row["events"]), row["members"]) for row in listed] == [
        (["A", "power:A"], ["A", "T1", "T2"])
    ]


def test_a_cycle_of_transfers_shows_at_the_transfer(study, make_tree):
    first = make_tree(document(fixed("A")), "first")
    make_tree(document(gate("TOP", "or", "T"), event("T", transfer="first")), "second")
    found = evaluate(first, document(gate("TOP", "or", "In"), event("In", transfer="second")))
    assert [(problem["where"], "cycle" in problem["message"]) for problem in found["problems"]] == [
        ("In", True)
    ]


def test_a_key_component_lapses_with_its_last_event(study, pump, make_tree):
    tree = make_tree(TWO_PUMPS)
    key_components.choose(tree, ["pump"])
    assert [key.component for key in StudyTrees(study).key_components()] == [pump]
    tree.document = document(fixed("A"))
    tree.save()
    assert StudyTrees(study).key_components() == []


def test_a_large_trees_figures_come_from_its_analysis_only_while_fresh(
    study, pump, make_tree, run_jobs, monkeypatch
):
    monkeypatch.setattr(handover, "_on_the_spot", lambda frozen: None)
    tree = make_tree(TWO_PUMPS)
    assert StudyTrees(study).probability(tree) is None
    start_job(ANALYSIS, tree)
    run_jobs()
    assert StudyTrees(study).probability(tree) == pytest.approx(Q**2)
    pump.failure_rate = 1e-3
    pump.save()
    assert StudyTrees(study).probability(tree) is None


def test_a_mean_over_more_tests_than_can_be_followed_at_once_waits_for_the_analysis(
    study, make_tree, run_jobs
):
    """The mission ends just after a test, when the pair is hardly ever failing."""
    tested = {"kind": "tested", "failure_rate": 1e-4, "test_interval": 1}
    pair = document(gate("TOP", "and", "A B"), event("A", failure=tested), event("B", failure=tested))
    tree = make_tree(pair, mission_time=30_000.001)
    assert StudyTrees(study).failure_rate(tree) is None
    start_job(ANALYSIS, tree)
    run_jobs()
    assert StudyTrees(study).failure_rate(tree).mean == pytest.approx(1e-8, rel=1e-3)


def test_queries_do_not_grow_with_the_trees(study, pump, make_tree, pages, api, trees_url, run_jobs):
    def count():
        with CaptureQueriesContext(connection) as queries:
            trees = StudyTrees(study)
            for key in trees.key_components():
                for tree in trees.using(key.component):
                    assert trees.frozen(tree)
                    assert trees.conditional_probability(tree, key.component) == 1
            for url in ("", f"{trees.all[0].pk}/", f"{trees.all[0].pk}/results/importance/", "export/csv/"):
                assert pages.get(f"/studies/{study.slug}/fault-trees/{url}").status_code == 200
            for url in (trees_url, f"/api/v1/studies/{study.slug}/results/"):
                assert api.get(url).status_code == 200
        return len(queries)

    def add(codes):
        for code in codes:
            tree = make_tree(TWO_PUMPS, code)
            key_components.choose(tree, ["pump"])
            start_job(ANALYSIS, tree)
        run_jobs()

    add("a")
    count()
    few = count()
    add("bcdef")
    assert count() == few


@pytest.mark.parametrize("others", [0, 150])
@pytest.mark.parametrize(
    ("mission_time", "flattered"), [(2001, True), (2400, True), (2600, False), (3000, False)]
)
def test_a_recent_test_is_noticed_among_any_number_of_curves(
    study, pump, make_tree, others, mission_time, flattered
):
    ageing = [
        event(f"A{n}", failure={"kind": "rate", "failure_rate": (n + 1) * 1e-12}) for n in range(others)
    ]
    standby = event("S", failure={"kind": "tested", "failure_rate": 1e-4, "test_interval": 1000})
    gates = gate("TOP", "and", "P G"), gate("G", "or", " ".join(each["name"] for each in (*ageing, standby)))
    tree = make_tree(document(*gates, event("P", component="pump"), *ageing, standby), "t", mission_time)
    assert StudyTrees(study).is_flattered(tree, pump) == flattered
