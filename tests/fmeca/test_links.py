"""A linked row's figures after each kind of edit upstream, against closed forms."""

import math

import pytest

from apps.assets.models import Asset
from apps.faulttrees.models import FaultTree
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
