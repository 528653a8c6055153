"""The three methods, the presets and the editing of scales."""

from dataclasses import replace

import pytest

from apps.fmeca.engine.matrix import Likelihood
from apps.fmeca.presets import preset_matrix


def cells_of(preset, grade):
    matrix = preset_matrix(preset)
    pairs = [(s.code, o.code) for s in matrix.severities for o in matrix.likelihoods]
    return {s + o for s, o in pairs if matrix.grade(s, o).code == grade}


def test_presets_against_their_published_form():
    assert cells_of("letter_by_class", "X") == {"1A", "1B", "1C", "2A", "2B"}
    assert cells_of("letter_by_class", "U") == {"1D", "2C", "3A"}
    assert cells_of("letter_by_class", "R") == {"1E", "2D", "3B", "3C"}
    assert cells_of("beta_by_severity", "P") == {"I0.8–1", "II0.8–1"}
    assert [cells_of("three_by_three", grade) for grade in "ACE"] == [{"HH"}, {"HL", "MM", "LH"}, {"LL"}]
    mildest_first = ["".join(reversed(row)) for row in preset_matrix("en_50126").cells]
    assert mildest_first == ["UIII", "TUII", "TUUI", "NTUU", "NNTU", "NNNT"]


def test_a_band_holds_its_lower_edge():
    band = preset_matrix("beta_by_severity").band
    assert [band(beta) for beta in (1, 0.7 + 0.1, 0.7999, 0, None)] == [
        "0.8–1",
        "0.8–1",
        "0.6–0.8",
        "0–0.2",
        "",
    ]


@pytest.mark.parametrize("edge", [1 / 3, 1e-13])
def test_a_band_holds_an_edge_of_any_size_and_nothing_below_it(edge):
    bands = (Likelihood("high", lower=edge), Likelihood("low", lower=0))
    band = replace(preset_matrix("beta_by_severity"), likelihoods=bands).band
    assert [band(edge), band(edge * 0.999999)] == ["high", "low"]


def test_an_rpn_at_the_threshold_has_priority_whatever_its_rounding(new_sheet):
    sheet = new_sheet(method="rpn", priority_rpn=115)
    sheet.add(severity_score=2.3, occurrence_score=6.25, detection_score=8)
    sheet.add(severity_score=10, occurrence_score=5, detection_score=2.3)
    assert [mode["priority"] for mode in sheet.result()["modes"]] == [True, True]


def test_rpn_before_and_after_with_a_high_severity_flagged(new_sheet):
    sheet = new_sheet(method="rpn")
    sheet.add(failure_mode="Unscored", severity_score=5)
    sheet.add(failure_mode="Bursts", severity_score=10, occurrence_score=1, detection_score=2)
    sheet.add(
        failure_mode="Leaks",
        severity_score=5,
        occurrence_score=8,
        detection_score=4,
        occurrence_score_after=2,
    )
    result = sheet.result()
    assert [(m["failure_mode"], m["rpn"], m["priority"], m["high_severity"]) for m in result["modes"]] == [
        ("Leaks", 160, True, False),
        ("Bursts", 20, False, True),
        ("Unscored", None, False, False),
    ]
    assert [m["after"] and m["after"]["rpn"] for m in result["modes"]] == [40, None, None]
    assert (result["matrix"]["counts"][2][5], result["matrix"]["counts_after"][8][5]) == (1, 1)
    assert "High severity" in sheet.rows()[1]["warnings"]["severity_score"]


def test_scores_and_their_range_hold_each_other(new_sheet):
    sheet = new_sheet(method="rpn")
    assert "from 1 to 10" in sheet.refused(
        "post", "failure-modes/", {"worksheet": sheet.worksheet.pk, "severity_score": 11}
    )
    sheet.add(detection_score=8)
    assert "beyond" in sheet.refused("patch", sheet.url, {"highest_score": 5, "high_severity": 5})


def test_criticality_and_the_check_of_alphas(new_sheet):
    sheet = new_sheet(method="criticality", operating_time=1000)
    for severity, alpha, beta in [("2", 0.5, 1), ("2", 0.3, 0.1), ("1", 0.1, 0.5)]:
        last = sheet.add(item="Pump", severity=severity, alpha=alpha, beta=beta, rate=2e-6, rate_after=1e-6)
    result = sheet.result()
    assert [
        (r["severity"], r["criticality"], r["criticality_after"]) for r in result["item_criticality"]
    ] == [
        ("1", pytest.approx(1e-4), pytest.approx(5e-5)),
        ("2", pytest.approx(1.06e-3), pytest.approx(5.3e-4)),
    ]
    assert result["unbalanced_alphas"] == {"Pump": pytest.approx(0.9)}
    assert "sum to 0.9" in sheet.rows()[0]["warnings"]["alpha"]
    reply = sheet.send(
        "post", f"{sheet.url}modes/cells/", {"changes": [{"id": last["id"], "cells": {"alpha": "20%"}}]}
    )
    assert [row["warnings"] for row in reply["affected"]] == [
        {"severity": sheet.rows()[0]["warnings"]["severity"]}
    ] * 2


def test_ratings_follow_a_renamed_level_and_are_never_lost_unasked(new_sheet):
    sheet = new_sheet()
    sheet.add(severity="1", likelihood="A", severity_after="2")
    change = {"matrix": preset_matrix("en_50126").to_json(), "renamed": {"severities": {"1": "I"}}}
    assert "rated 2" in sheet.refused("put", f"{sheet.url}matrix/", change)
    assert "rated 1, 2" in sheet.refused("patch", sheet.url, {"preset": "en_50126"})
    sheet.send("put", f"{sheet.url}matrix/", {**change, "clear": True})
    (mode,) = sheet.result()["modes"]
    assert (mode["severity"], mode["grade"], mode["after"]) == ("I", "I", None)
    sheet.send("put", f"{sheet.url}matrix/", {**change, "version": 1}, status=[409])


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"axis": "beta"}, "band of beta"),
        ({"cells": [["X"]]}, "a row for each"),
        ({"cells": [["Q"] * 4] * 5}, "Choose a grade"),
        ({"grades": [{"code": "X", "colour": "red;x"}]}, "#rrggbb"),
        ({"severities": [{"code": "a"}, {"code": "A"}]}, "Two levels"),
        ({"severities": [{"code": 1}]}, "bad or overlong"),
        ({"likelihoods": None}, "1 to 12"),
    ],
)
def test_a_bad_matrix_is_refused(new_sheet, change, message):
    sheet = new_sheet()
    assert message in sheet.refused("patch", sheet.url, {"matrix": {**sheet.worksheet.matrix, **change}})


def test_a_typed_name_joins_the_linked_item_that_shows_it(new_sheet):
    sheet = new_sheet(method="criticality", operating_time=1000)
    pump, twin = (sheet.send("post", "assets/", {"code": code, "name": "Pump"})["id"] for code in "ab")
    scores = {"severity": "2", "beta": 1, "rate": 2e-6}
    linked = sheet.add(linked_asset=pump, alpha=0.25, **scores)
    typed = sheet.add(item="pump", alpha=0.75, **scores)
    result = sheet.result()
    assert [row["criticality"] for row in result["item_criticality"]] == [pytest.approx(2e-3)]
    assert result["unbalanced_alphas"] == {}

    change = {"id": typed["id"], "cells": {"alpha": 0.5}}
    (other,) = sheet.send("post", f"{sheet.url}modes/cells/", {"changes": [change]})["affected"]
    assert other["id"] == linked["id"] and "0.75" in other["warnings"]["alpha"]

    sheet.send("patch", f"failure-modes/{typed['id']}/", {"item": "", "linked_asset": twin})
    assert [row["criticality"] for row in sheet.result()["item_criticality"]] == pytest.approx([1e-3, 5e-4])


def test_a_long_risk_page_shows_its_worst_rows_until_all_are_asked_for(new_sheet, pages, monkeypatch):
    monkeypatch.setattr("apps.fmeca.views.worksheets.ROWS_AT_FIRST", 2)
    sheet = new_sheet()
    sheet.upload(b"Failure mode,Severity,Likelihood\nMild,4.0,E\nUnrated,TBD,-\nWorst,1.0,A\n")

    def listed(query):
        table = pages.get(sheet.worksheet.url("risk") + query).context["section"].blocks[-1]
        return [(row[1].text, row[2]) for row in table.rows]

    assert listed("") == [("Worst", "1 Catastrophic"), ("Mild", "4 Negligible")]
    assert listed("?all")[2:] == [("Unrated", None)]
