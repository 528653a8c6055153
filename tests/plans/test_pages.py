import csv
import io

import openpyxl
import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.urls import reverse

from apps.assets.models import Asset
from apps.faulttrees.models import FaultTree
from apps.faulttrees.table_form import TreeImporter
from apps.grids.importing import import_file
from apps.lifedata.models import DataSet
from apps.plans.models import Adoption, Check, Limit, Plan
from apps.plans.sections import report_sections
from apps.strategies.models import Strategy
from tests.files import expected


def add_component(study, code):
    asset = Asset.objects.create(
        study=study, code=code, name=f"={code} <b>", quantity=2, distribution="weibull", scale=1000, shape=2.5
    )
    Strategy.objects.create(
        study=study, component=asset, name="Today", current=True,
        replacement_interval=600, replacement_basis="age",
        horizon=1e5, spare_cost=100, failure_cost=400, replacement_time=2, discount_rate=0.05,
    )  # fmt: skip
    return asset


@pytest.fixture
def plan(study, tmp_path):
    add_component(study, "seal")
    path = tmp_path / "trees.csv"
    path.write_text("tree,node,kind,inputs,component\nleak,TOP,or,X1,\nleak,X1,basic,,seal\n")
    import_file(TreeImporter(study), path, options={"mission_time": 100})
    for name, interval in (("Weekly", 168), ("Three-weekly", 504), ("Monthly", 730)):
        Check.objects.create(study=study, name=name, interval=interval)
    return Plan.objects.create(study=study, name="Seals", lives=20_000)


@pytest.fixture
def root(study):
    return f"/api/v1/studies/{study.slug}/"


@pytest.fixture
def compute(api, root, plan, run_jobs):
    def run():
        assert api.post(f"{root}plans/{plan.pk}/run/", {"seed": 1}, format="json").status_code == 202
        run_jobs("plans")
        return api.get(f"{root}plans/{plan.pk}/result/").json()

    return run


def test_the_page_opens_with_the_answer_and_keeps_names_as_text(pages, plan, compute):
    compute()
    page = pages.get(plan.get_absolute_url()).text
    assert "cheapest plan found that meets every limit" in page and "Replace at age 504 h." in page
    assert "Replace at age 600 h." in page and "=seal &lt;b&gt;" in page and "seal <b>" not in page


def test_the_step_is_done_once_a_plan_is_adopted_and_the_report_prints_it_once(pages, plan, compute):
    compute()
    assert "Hand over the report." not in pages.get(plan.study.get_absolute_url()).text
    pages.post(plan.get_absolute_url() + "adopt/")
    assert "Hand over the report." in pages.get(plan.study.get_absolute_url()).text
    assert "Adopt this plan" not in pages.get(plan.get_absolute_url()).text
    assert "Adopt this plan" in pages.get(plan.get_absolute_url(), {"point": 2}).text
    blocks = [block for section in report_sections(plan.study) for block in section.blocks]
    assert [getattr(block, "title", "") for block in blocks].count("Task list") == 1
    assert not any("click" in str(getattr(block, "note", "")).lower() for block in blocks)


def test_a_point_of_the_front_is_shown_adopted_and_exported(pages, api, root, plan, compute):
    assert len(compute()["result"]["front"]) == 2
    assert "Replace at age 168 h." in pages.get(plan.get_absolute_url(), {"point": 2}).text
    assert (
        "adopted this plan" in pages.post(plan.get_absolute_url() + "adopt/", {"point": 2}, follow=True).text
    )
    rows = list(
        csv.DictReader(io.StringIO(api.get(root + "adopted-plan/export/csv/").content.decode("utf-8-sig")))
    )
    assert (rows[0]["Check"], rows[0]["Quantity"], rows[0]["Task"]) == (
        "Weekly",
        "2",
        "Replace on reaching this age",
    )
    assert float(rows[0]["Spares (per yr)"]) == pytest.approx(2 * 8760 / 170, rel=0.015)
    assert float(rows[0]["Labour (h/yr)"]) == pytest.approx(2 * float(rows[0]["Spares (per yr)"]))
    assert float(rows[0]["Cost (EUR/yr)"]) == pytest.approx(100 * float(rows[0]["Spares (per yr)"]))
    workbook = openpyxl.load_workbook(io.BytesIO(api.get(root + "adopted-plan/export/xlsx/").content))
    assert workbook.sheetnames == ["Task list", "Against today", "Strategies", "Top events", "Work by check"]
    assert (workbook.active["D2"].value, workbook.active["D2"].data_type) == ("=seal <b>", "s")


def test_a_new_fit_makes_the_plan_stale_and_leaves_the_adopted_one_as_it_was(
    api, root, study, plan, compute, run_jobs
):
    compute()
    adopted = api.post(f"{root}plans/{plan.pk}/adopt/").json()
    data_set = DataSet.objects.create(study=study, name="Seals", component=Asset.objects.get())
    api.post(
        f"{root}life-data/{data_set.pk}/records/import/",
        {"text": "time,failed\n300,1\n400,1\n500,1"},
        format="json",
    )
    api.post(f"{root}fault-trees/{FaultTree.objects.get().pk}/run/")
    run_jobs()
    assert (
        api.post(
            f"{root}life-data/{data_set.pk}/adopt/", {"distribution": "weibull"}, format="json"
        ).status_code
        == 200
    )
    assert api.get(f"{root}fault-trees/{FaultTree.objects.get().pk}/result/").json()["stale"]
    results = api.get(root + "results/").json()["plans"]
    assert results["searches"][0]["stale"] and results["adopted"]["stale"] and not adopted["stale"]
    assert "Recompute it first" in api.post(f"{root}plans/{plan.pk}/adopt/").text
    assert "Stale" in api.get(root + "adopted-plan/export/csv/")["Content-Disposition"]
    compute()
    assert api.get(root + "adopted-plan/").json()["schedule"] == adopted["schedule"]
    assert api.get(root + "overview/").json()["steps"]["plans"] == "stale"
    reasons = f"{root}assets/{data_set.component_id}/reasons/"
    assert "Stale" in api.get(reasons).text
    api.post(f"{root}plans/{plan.pk}/adopt/")
    assert api.get(root + "overview/").json()["steps"]["plans"] == "done"
    assert "Stale" not in api.get(reasons).text


@pytest.mark.parametrize(("typed", "warned"), [({"mean_life": 887}, False), ({"shape": 1}, True)])
def test_a_typed_life_that_overrides_the_failure_model_is_pointed_out(pages, plan, compute, typed, warned):
    Strategy.objects.update(**typed)
    compute()
    shown = pages.get(plan.get_absolute_url()), pages.post(plan.get_absolute_url() + "adopt/", follow=True)
    assert ["typed in the strategy" in page.text for page in shown] == [warned, warned]


def test_a_part_that_rests_is_pointed_out_wherever_its_life_meets_the_calendar(
    pages, api, root, study, plan, compute
):
    calendar = reverse("plans:calendar", args=[study.slug])
    assert "counts clock time" not in pages.get(calendar).text
    DataSet.objects.create(study=study, name="Seals", component=Asset.objects.get(), hours_per_day=6)
    assert compute()["result"]["components"][0]["caveats"] == [{"code": "part_time", "share": 0.25}]
    texts = [
        pages.get(calendar).text,
        pages.get(plan.get_absolute_url()).text,
        pages.post(plan.get_absolute_url() + "adopt/", follow=True).text,
        str([getattr(block, "text", "") for block in report_sections(study)[0].blocks]),
        api.get(root + "adopted-plan/export/csv/").content.decode().splitlines()[1],
    ]
    assert all("counts clock time" in text and "(25%)" in text for text in texts)


def test_a_point_of_an_older_result_or_past_the_front_is_not_adopted(api, root, plan, compute):
    address = f"{root}plans/{plan.pk}/adopt/"
    assert "not been computed" in api.post(address).text
    seen = compute()["job"]
    compute()
    assert "recomputed since" in api.post(address, {"point": 1, "job": seen}, format="json").text
    assert "no plan 99" in api.post(address, {"point": 99}, format="json").text
    assert not Adoption.objects.exists()


def test_adopting_replaces_the_earlier_plan_which_blocks_deleting_until_withdrawn(api, root, plan, compute):
    compute()
    for point in (1, 2):
        assert api.post(f"{root}plans/{plan.pk}/adopt/", {"point": point}, format="json").status_code == 201
    assert Adoption.objects.get().schedule["tasks"][0]["check"] == "Weekly"
    assert api.delete(f"{root}plans/{plan.pk}/").status_code in (400, 409) and Plan.objects.exists()
    assert api.delete(root + "adopted-plan/").status_code == 204
    assert api.delete(f"{root}plans/{plan.pk}/").status_code == 204


def test_a_limit_out_of_reach_says_how_near_a_plan_comes(pages, study, plan, run_jobs):
    row = f"tree-{FaultTree.objects.get().pk}-"
    form = {"name": "Strict", "goal": "least_cost", "lives": 20000, row + "rule": "value", row + "weight": 1}
    assert "This rule needs a probability" in pages.post(f"/studies/{study.slug}/plans/new/", form).text
    assert Plan.objects.count() == 1
    address = pages.post(f"/studies/{study.slug}/plans/new/", {**form, row + "limit": 0.001}).url
    run_jobs("plans")
    page = pages.get(address).text
    assert "No plan on this calendar meets the limits" in page and "is at 6." in page
    assert Limit.objects.get().limit == 0.001


@pytest.mark.parametrize(
    ("budget", "sentence", "check"),
    [
        (20_000, "safest plan", "Weekly"),
        (7000, "safest plan", "Three-weekly"),
        (10, "No plan is safely within", "Three-weekly"),
    ],
)
def test_the_least_risk_within_a_budget(pages, api, root, plan, compute, budget, sentence, check):
    assert api.patch(f"{root}plans/{plan.pk}/", {"goal": "least_risk"}, format="json").status_code == 400
    api.patch(f"{root}plans/{plan.pk}/", {"goal": "least_risk", "budget": budget}, format="json")
    compute()
    assert sentence in pages.get(plan.get_absolute_url()).text
    assert api.get(f"{root}plans/{plan.pk}/schedule/").json()["tasks"][0]["check"] == check


@pytest.mark.parametrize("rule", ["omit", "none"])
def test_with_no_limit_the_plan_is_the_cheapest(pages, api, root, plan, compute, rule):
    limit = {"plan": plan.pk, "tree": FaultTree.objects.get().pk, "rule": rule}
    assert api.post(root + "plan-limits/", limit, format="json").status_code == 201
    compute()
    assert "No top event limits it" in pages.get(plan.get_absolute_url()).text


def test_an_empty_study_says_what_is_missing(pages, study):
    assert "No plan yet" in pages.get(f"/studies/{study.slug}/plan/", follow=True).text
    form = {"name": "First", "goal": "least_cost", "lives": 1000}
    assert (
        "The calendar has no checks"
        in pages.post(f"/studies/{study.slug}/plans/new/", form, follow=True).text
    )


def test_the_usual_checks_come_in_the_studys_unit_and_only_once(pages, pages_as, viewer, study):
    study.time_unit = "month"
    study.save()
    address = f"/studies/{study.slug}/checks/"
    assert pages_as(viewer).post(address).status_code == 403
    for _ in range(2):
        assert "Add the usual checks" not in pages.post(address, follow=True).text
    assert list(Check.objects.values_list("interval", flat=True))[2:] == [1, 3, 6, 12, 24]


def test_a_calendar_in_other_units_is_converted(api, root):
    assert (
        api.post(root + "checks/import/", {"text": "Check;Every (days)\nWeekly;7"}, format="json").status_code
        == 200
    )
    assert Check.objects.get().interval == 168


def test_a_viewer_exports_but_cannot_adopt_and_an_outsider_gets_nothing(
    api_as, viewer, outsider, root, plan, compute
):
    compute()
    assert b"Three-weekly" in api_as(viewer).get(f"{root}plans/{plan.pk}/export/csv/").content
    assert api_as(viewer).post(f"{root}plans/{plan.pk}/adopt/").status_code == 403
    assert api_as(outsider).get(f"{root}plans/{plan.pk}/export/csv/").status_code == 404


def test_pages_make_no_more_queries_for_more_data(pages, study, plan, compute):
    def queries():
        compute()
        with CaptureQueriesContext(connection) as captured:
            for page in ("plans/", f"plans/{plan.pk}/", f"plans/{plan.pk}/edit/", "checks/"):
                assert pages.get(f"/studies/{study.slug}/{page}").status_code == 200
        return len(captured)

    before = queries()
    for code in "abc":
        add_component(study, code)
        Plan.objects.create(study=study, name=code)
        Check.objects.create(study=study, name=code, interval=ord(code))
    assert queries() == before


def test_the_metro_plan_drops_the_replacements_and_is_no_riskier_than_today(example, api, run_jobs):
    example("metro-emu")
    run_jobs("plans")
    plans = api.get("/api/v1/studies/metro-emu/results/").json()["plans"]
    schedule = plans["searches"][0]["schedule"]
    assert (plans["adopted"]["schedule"], plans["adopted"]["stale"]) == (schedule, False)
    assert schedule["verdict"] == "met" and len(schedule["top_events"]) == 6
    assert all(each["planned"]["replacement_check"] is None for each in schedule["components"])
    assert not any("replace" in task["description"] for task in schedule["tasks"])
    rows = {row["name"]: float(row["cost"]) for row in expected("metro-emu", "expected-strategies.csv")}
    brakes = rows["caliper 24/43800"] + rows["actuator 24/43800"] + rows["compressor 24/17520"]
    today = 8760 * (brakes / 2e6 + rows["spring 2160/43800"] / 1.6e8)
    assert schedule["today"]["cost"]["value"] == pytest.approx(today, rel=0.003)
    assert schedule["cost_change"]["high"] < -0.5 * today


@pytest.mark.parametrize("hidden", [False, True])
def test_todays_cost_of_an_untested_hidden_failure_is_explained(pages, plan, compute, hidden):
    Strategy.objects.update(hidden=hidden)
    compute()
    assert ("Do not drop a test on cost alone." in pages.get(plan.get_absolute_url()).text) == hidden
