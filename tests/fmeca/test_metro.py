"""The metro example, and rows that are linked to its trees and assets."""

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from apps.assets.models import Asset
from apps.faulttrees.models import FaultTree
from apps.fmeca.models import Worksheet
from tests.fmeca.conftest import Sheet


def modes_by_component(sheet):
    return {mode["component"]: mode for mode in sheet.result()["modes"]}


def test_the_results_document_has_the_published_findings(metro):
    (result,) = metro.send("get", "results/")["fmeca"]["worksheets"]
    modes = result["modes"]
    assert len(modes) == 12
    assert {m["component"] for m in modes if m["priority"]} == {
        "anchorage",
        "spring",
        "actuator",
        "compressor",
        "caliper",
    }
    assert result["matrix"]["counts"] == [[1, 6, 1, 0], [0] * 4, [0] * 4, [0] * 4, [0, 2, 1, 1]]
    with_task = [mode for mode in modes if mode["task"]]
    assert {
        m["component"]: (m["task"]["interval"], m["task"]["replacement_interval"]) for m in with_task
    } == {
        "caliper": (24, 43800),
        "actuator": (24, 43800),
        "compressor": (24, 17520),
        "spring": (2160, 43800),
    }
    for mode in with_task:
        assert mode["warnings"] == ["interval_not_under_pf", "no_wear_out", "redesign_is_compulsory"]
    assert result["coverage"] == {
        "undecided": 0,
        "started": 6,
        "review": 0,
        "decided": 6,
        "critical_undecided": 3,
    }


def test_a_change_in_a_tree_or_an_asset_shows_until_a_value_is_typed(metro):
    study = metro.worksheet.study
    before = modes_by_component(metro)["drive-belt"]
    tree = FaultTree.objects.get(study=study, code="doors")
    tree.mission_time *= 2
    tree.save()
    Asset.objects.filter(study=study, code="drive-belt").update(failure_rate=1e-3)
    after = modes_by_component(metro)["drive-belt"]
    assert after["beta"] > 1.5 * before["beta"]
    assert (before["rate"], after["rate"]) == (40e-6, 1e-3)
    metro.send("patch", f"failure-modes/{after['id']}/", {"beta": 0.9})
    row = next(row for row in metro.rows() if row["id"] == after["id"])
    assert (row["cells"]["beta"], row["linked"]["beta"], row["cells"]["risk"]) == (
        0.9,
        after["beta"],
        "Priority",
    )
    assert metro.upload(metro.api.get(f"{metro.url}workbook/").content)["unchanged"] == 12

    metro.send(
        "patch",
        f"failure-modes/{after['id']}/",
        {"beta": None, "tree": FaultTree.objects.get(study=study, code="coupler").pk},
    )
    assert "No event" in next(row for row in metro.rows() if row["id"] == after["id"])["warnings"]["beta"]


def test_rows_start_from_the_key_components(metro, pages):
    sheet = Sheet(
        metro.api, Worksheet.objects.create(study=metro.worksheet.study, name="New", method="criticality")
    )
    assert "Brake caliper" in pages.get(sheet.worksheet.url("key-components")).text
    assert len(sheet.send("post", f"{sheet.url}key-components/", {})["added"]) == 10
    assert sheet.send("post", f"{sheet.url}key-components/", {})["added"] == []
    spring = modes_by_component(sheet)["spring"]
    assert (spring["beta"], spring["rate"], spring["operating_time"]) == (1, 0.648e-6, 65750)
    typed = sheet.send("patch", f"failure-modes/{spring['id']}/", {"alpha": 0.5})
    assert typed["assessment"]["criticality"] == pytest.approx(0.5 * 0.648e-6 * 65750)


def test_typed_items_are_linked_to_old_or_new_assets(metro):
    rows = [
        metro.add(item="brake PAD"),
        metro.add(item="Wiper", rate=1e-5),
        metro.add(item=" wiper", alpha=0.5),
    ]
    assert metro.send("post", f"{metro.url}link-items/") == {"linked": 3}
    found = [metro.send("get", f"failure-modes/{row['id']}/")["assessment"] for row in rows]
    assert [(row["component"], row["item"], row["linked"]["rate"]) for row in found] == [
        ("brake-pad", "Brake pad", 4.8e-6),
        ("wiper", "Wiper", 1e-5),
        ("wiper", "Wiper", 1e-5),
    ]


def test_an_existing_task_leads_to_its_strategy(metro, pages):
    caliper = modes_by_component(metro)["caliper"]
    assert (
        "caliper 24/43800" in pages.get(metro.worksheet.modes.get(pk=caliper["id"]).get_absolute_url()).text
    )


def test_queries_do_not_grow_with_the_rows(metro, pages):
    addresses = [*map(metro.worksheet.url, ("worksheet", "risk", "coverage", "print", "workbook"))]
    routes = [
        f"{metro.url}modes/grid/",
        f"{metro.url}result/",
        f"{metro.root}failure-modes/",
        f"{metro.root}tasks/",
    ]

    def queries():
        counts = []
        for client, address in [(pages, a) for a in addresses] + [(metro.api, route) for route in routes]:
            with CaptureQueriesContext(connection) as captured:
                assert client.get(address).status_code == 200
            counts.append(len(captured))
        return counts

    queries()
    before = queries()
    metro.upload(metro.api.get(f"{metro.url}modes/export/csv/").content, mode="add")
    for mode in metro.result()["modes"]:
        if not mode["task"]:
            metro.send(
                "post", "tasks/", {"mode": mode["id"], "kind": "redesign", "basis": "override", "reason": "X"}
            )
    metro.add(item="Still open")
    assert queries() == before


def test_the_tasks_page_says_what_is_done(metro, pages):
    assert "), and replace on schedule." in pages.get(metro.worksheet.url("coverage")).text
