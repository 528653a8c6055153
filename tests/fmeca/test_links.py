"""A linked row's figures after each kind of edit upstream, against closed forms."""

import math

import pytest
from django.urls import reverse

from apps.assets.models import Asset
from apps.faulttrees.models import FaultTree
from apps.faulttrees.sections import PARTS
from apps.fmeca.grids import CM_COLUMNS
from apps.lifedata.models import DataSet
from tests.faulttrees.documents import document, event, fixed, gate


def test_beta_and_cm_follow_every_edit_that_they_depend_on(study, new_sheet):
    pump, mains = (Asset.objects.create(study=study, code=code, name=code, mtbf=1e4) for code in "pm")
    sheet = new_sheet(method="criticality")

    def tree(code, *nodes):
        body = {"code": code, "name": code, "mission_time": 1000, "document": document(*nodes)}
        return FaultTree.objects.get(pk=sheet.send("post", "fault-trees/", body)["id"])

    power = tree("power", event("M", component="m"))
    plant = tree("plant", gate("TOP", "and", "P T"), event("P", component="p"), event("T", transfer="power"))
    sheet.add(linked_asset=pump.pk, tree=plant.pk, severity="1", alpha=0.5)

    def check(beta, rate, time):
        (mode,) = sheet.result()["modes"]
        assert (mode["beta"], mode["criticality"]) == pytest.approx((beta, beta * 0.5 * rate * time))

    check(1 - math.exp(-0.1), 1e-4, 1000)
    sheet.send("patch", f"assets/{mains.pk}/", {"mtbf": 2000})
    check(1 - math.exp(-0.5), 1e-4, 1000)
    sheet.send("patch", f"fault-trees/{power.pk}/", {"mission_time": 5})
    check(1 - math.exp(-0.5), 1e-4, 1000)
    sheet.send("patch", f"fault-trees/{plant.pk}/", {"mission_time": 4000})
    check(1 - math.exp(-2), 1e-4, 4000)
    sheet.send("patch", f"fault-trees/{power.pk}/", {"document": document(fixed("M", 0.25))})
    check(0.25, 1e-4, 4000)
    weibull = {"mtbf": None, "distribution": "weibull", "scale": 1000, "shape": 2}
    sheet.send("patch", f"assets/{pump.pk}/", weibull | {"code": "renamed"})
    check(0.25, 1 / (1000 * math.gamma(1.5)), 4000)

    sheet.send("patch", f"fault-trees/{power.pk}/", {"document": document(event("M"))})
    (mode,) = sheet.result()["modes"]
    assert (mode["beta"], mode["criticality"]) == (None, None)


@pytest.mark.parametrize(("mission_time", "warned"), [(2000, [False, False]), (2001, [True, False])])
def test_a_beta_taken_soon_after_another_parts_test_is_marked(study, new_sheet, mission_time, warned):
    parts = [Asset.objects.create(study=study, code=code, name=code, mtbf=1e4) for code in "ps"]
    sheet = new_sheet(method="criticality")
    standby = event("S", component="s", upkeep={"kind": "tested", "test_interval": 1000})
    pair = document(gate("TOP", "and", "P S"), event("P", component="p"), standby)
    tree = sheet.send("post", "fault-trees/", {"name": "T", "mission_time": mission_time, "document": pair})
    for part in parts:
        sheet.add(linked_asset=part.pk, tree=tree["id"])
    assert ["periodic test" in row["warnings"].get("beta", "") for row in sheet.rows()] == warned


def test_a_beta_of_one_cannot_be_too_low(study, new_sheet):
    pump = Asset.objects.create(study=study, code="p", name="p", mtbf=1e4)
    Asset.objects.create(study=study, code="s", name="s", mtbf=1e4)
    sheet = new_sheet(method="criticality")
    standby = event("S", component="s", upkeep={"kind": "tested", "test_interval": 1000})
    either = document(gate("TOP", "or", "P S"), event("P", component="p"), standby)
    tree = sheet.send("post", "fault-trees/", {"name": "T", "mission_time": 2001, "document": either})
    sheet.add(linked_asset=pump.pk, tree=tree["id"])
    assert sheet.result()["modes"][0]["beta"] == pytest.approx(1)
    assert "beta" not in sheet.rows()[0]["warnings"]


def test_a_life_that_counts_time_in_use_is_marked_wherever_it_meets_a_time(study, new_sheet, pages, run_jobs):
    pump, standby = (Asset.objects.create(study=study, code=code, name=code, mtbf=1e4) for code in "ps")
    sheet = new_sheet(method="criticality")
    pair = document(gate("TOP", "and", "P S"), event("P", component="p"), event("S", component="s"))
    tree = sheet.send("post", "fault-trees/", {"name": "T", "mission_time": 8760, "document": pair})["id"]
    for part in (pump, standby):
        mode = sheet.add(linked_asset=part.pk, tree=tree, alpha=1)
        task = {"kind": "failure_finding", "basis": "override", "reason": "Test", "interval": 100}
        sheet.send("post", "tasks/", {"mode": mode["id"], **task})
    sheet.send("post", f"fault-trees/{tree}/run/", status=[202])
    run_jobs()

    def warned():
        routes = [
            reverse("faulttrees:index", args=[study.slug]),
            *(reverse("faulttrees:results", args=[study.slug, tree, part]) for part in PARTS),
            *(
                reverse(f"fmeca:{page}", args=[study.slug, sheet.worksheet.pk])
                for page in ("risk", "coverage")
            ),
        ]
        return {"time in use, and nothing is converted" in pages.get(route).text for route in routes}

    DataSet.objects.create(study=study, name="Pumps", component=pump)
    assert warned() == {False}
    DataSet.objects.create(study=study, name="Standbys", component=standby, hours_per_day=6)
    assert warned() == {True}
    assert [sorted(row["warnings"].keys() & CM_COLUMNS) for row in sheet.rows()] == [
        ["beta"],
        ["operating_time"],
    ]
    modes = {each["component"]: each for each in sheet.result()["modes"]}
    assert [(modes[code]["linked"]["share_in_use"], modes[code]["warnings"]) for code in "ps"] == [
        (None, []),
        (0.25, ["part_time"]),
    ]
    analysis = sheet.send("get", f"fault-trees/{tree}/result/")
    assert (analysis["part_time"], analysis["stale"]) == ({"s": 0.25}, False)
    assert "only this share of the day: s (25%)" in sheet.api.get(f"{sheet.root}report/").text
