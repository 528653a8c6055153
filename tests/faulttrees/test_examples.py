import pytest

from apps.faulttrees.engine import compiled
from apps.faulttrees.handover import StudyTrees
from apps.faulttrees.sections.report import report_sections
from apps.reports.restoring import copy_study
from tests.files import EXAMPLES, expected, read_csv

KEY_COMPONENTS = {
    *("door-interlock-relay", "door-timer", "limit-switch", "drive-belt"),
    *("actuator", "caliper", "compressor", "anchorage", "spring", "dynamic-brake"),
}


def results_of(api, study):
    return api.get(f"/api/v1/studies/{study.slug}/results/").json()["fault_trees"]


def test_the_metro_trees_give_the_expected_figures_in_the_api_the_page_and_a_copy(
    example, run_jobs, api, pages, owner
):
    study = example("metro-emu")
    run_jobs("faulttrees")
    found = results_of(api, study)
    results = {tree["code"]: tree["result"] for tree in found["trees"]}

    assert len(results) == 6
    for row in expected("metro-emu", "expected-trees.csv"):
        result = results[row["tree"]]
        assert result["probability"] == pytest.approx(float(row["exact"]), rel=1e-8, abs=0)
        assert result["rare_event"] == pytest.approx(float(row["rare_event"]), rel=1e-8, abs=0)
        assert result["cut_sets"]["count"] == int(row["cut_sets"])
    for row in expected("metro-emu", "expected-importance.csv"):
        tree, name = row.pop("tree"), row.pop("event")
        ours = next(event for event in results[tree]["events"] if event["name"] == name)
        for measure, value in row.items():
            if value == "inf":
                assert ours["rrw_infinite"]
            else:
                assert ours[measure] == pytest.approx(float(value), rel=1e-7, abs=0), (tree, name, measure)
    assert {key["code"] for key in found["key_components"]} == KEY_COMPONENTS
    for code, result in results.items():
        chosen = [key["code"] for key in found["key_components"] if code in key["trees"]]
        count = {"doors": 4, "service-brake": 3, "emergency-brake": 3}.get(code, 1)
        assert {row["name"] for row in result["components"][:count]} == set(chosen)

    page = pages.get(f"/studies/{study.slug}/fault-trees/").text
    for text in (
        "5.8744847e-8",
        "2.25904e-4",
        "contradicts its own 24 cut sets",
        "10 components go on to FMECA",
    ):
        assert text in page

    copy = copy_study(study, owner, "Mine")
    copied = results_of(api, copy)
    assert [tree["stale"] for tree in copied["trees"]] == [False] * 6
    assert len(copied["key_components"]) == 10


def test_loading_runs_no_engine_yet_later_steps_get_conditional_probabilities_at_once(example, monkeypatch):
    with monkeypatch.context() as loading:
        loading.setattr(
            compiled, "build", lambda *_, **__: pytest.fail("A first start would wait for numba.")
        )
        trees = StudyTrees(example("metro-emu"))
    by_code = {tree.code: tree for tree in trees.all}
    rows = read_csv(EXAMPLES / "metro-emu" / "fault-trees.csv")
    component_of = {(row["tree"], row["node"]): row["component"] for row in rows}
    for row in expected("metro-emu", "expected-importance.csv"):
        tree = by_code[row["tree"]]
        component = trees.components_of(tree)[component_of[row["tree"], row["event"]]]
        assert trees.conditional_probability(tree, component) == pytest.approx(
            float(row["conditional"]), rel=1e-7
        )


def test_the_bridge_gives_the_published_table_in_its_results_and_its_charts(example, run_jobs, api):
    study = example("concrete-bridge")
    run_jobs("faulttrees")
    cases = {
        case["repair_rate"]: case
        for case in results_of(api, study)["trees"][0]["result"]["repair_comparison"]
    }
    compared = next(section for section in report_sections(study) if "Repair rates" in section.title)
    system, component = (block.figure for block in compared.blocks if hasattr(block, "figure"))

    for row in expected("concrete-bridge", "expected-unavailability.csv"):
        rate = float(row["repairs_per_year"])
        case, trace = cases[rate], list(cases).index(rate)
        at = case["times"].index(float(row["year"]))
        for value in (case["unavailability"][at], system.data[trace].y[at]):
            assert f"{value:.5f}" == row["system"]
        for value in (case["events"][0]["unavailability"][at], component.data[trace].y[at]):
            assert f"{value:.7f}" == row["component"]
