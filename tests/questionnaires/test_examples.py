"""The published case studies, read from the results document."""

import json
from io import StringIO

import pytest
from django.core.management import CommandError, call_command

from apps.assets.models import FunctionalFailure
from apps.questionnaires.step import STEP
from apps.reports.restoring import copy_study
from tests.files import EXAMPLES, expected, public

SELECTED = ["7", "15", "16", "18", "39", "56"]


def ridit(*arguments):
    printed = StringIO()
    call_command("ridit", *map(str, arguments), stdout=printed)
    return json.loads(printed.getvalue())["dimensions"]


def by_code(survey):
    return {item["code"]: item for item in survey["items"]}


def test_the_metro_surveys_reproduce_the_thesis(example, api, owner, run_jobs):
    study = example("metro-emu")
    run_jobs("questionnaires")
    screening, rating = api.get("/api/v1/studies/metro-emu/results/").json()["questionnaires"]["surveys"]

    items, rows = by_code(screening), expected("metro-emu", "expected-screening.csv")
    assert (len(items), len(rows), len(screening["selected"])) == (78, 78, 55)
    for row in rows:
        item = items[row["item"]]
        assert item["cvr"] == pytest.approx(float(row["cvr"]), abs=5e-6)
        assert (item["rules"]["lawshe"]["threshold"], item["verdict"]) == (
            float(row["threshold"]),
            row["verdict"].replace(" ", "_"),
        )

    items, rows = by_code(rating), expected("metro-emu", "expected-risk.csv")
    assert list(items) == [row["item"] for row in rows] == screening["selected"]
    for row in rows:
        item = items[row["item"]]
        for key, figures in item["dimensions"].items():
            assert figures["mean_ridit"]["value"] == pytest.approx(float(row[key]), abs=5.1e-7)
        # The printed weights sum to 0.999999, and ours are brought to 1.
        assert (item["consequence"], item["risk"]) == pytest.approx(
            (float(row["consequence"]), float(row["risk"])), abs=1e-6
        )
        assert (item["rank"], "*" * item["stars"]) == (int(row["risk_rank"]), row["stars"])
    for row in expected("metro-emu", "expected-kruskal-wallis.csv"):
        statistic = rating["dimensions"][row["dimension"]]["kruskal_wallis"]["statistic"]
        assert statistic == pytest.approx(float(row["kruskal_wallis"]), abs=5.1e-5)
    assert rating["selected"] == SELECTED
    assert rating["alpha"]["value"] is None
    assert [each.code for each in FunctionalFailure.objects.filter(study=study, significant=True)] == SELECTED

    shares = {code: item["selected_share"] for code, item in rating["bootstrap"]["result"]["items"].items()}
    assert shares["15"] > 0.9 > 0.6 > shares["56"] > 0.4 > 0.01 > shares["46"]

    copied = STEP.results(copy_study(study, owner, "Copy"))["surveys"][1]
    assert (copied["selected"], copied["bootstrap"]["stale"]) == (SELECTED, False)
    assert [section.title for section in STEP.sections(study)][:2] == [
        "Screening of functional failures",
        "Differences and reliability in “Screening of functional failures”",
    ]


def test_the_flight_screening_matches_its_file(example, api):
    example("flight-safety")
    screening = api.get("/api/v1/studies/flight-safety/results/").json()["questionnaires"]["surveys"][0]
    items = by_code(screening)
    assert len(items) == 14
    assert items["3"]["text"] == "Landing gear and tyres"
    for row in expected("flight-safety", "expected-screening.csv"):
        item, scores = items[row["item"]], items[row["item"]]["dimensions"]["influence"]
        assert (round(scores["mean"], 2), round(scores["deviation"], 2)) == (
            float(row["mean"]),
            float(row["sd"]),
        )
        assert item["rules"]["mean_score"]["value"] == pytest.approx(float(row["lower_bound"]), abs=5.1e-5)
        assert item["verdict"] == row["verdict"].replace(" ", "_")


def test_the_command_reproduces_the_thesis():
    dimensions = ridit(EXAMPLES / "metro-emu" / "risk-tallies.csv")
    for row in expected("metro-emu", "expected-kruskal-wallis.csv"):
        name = row["dimension"]
        assert dimensions[name]["kruskal_wallis"] == pytest.approx(float(row["kruskal_wallis"]), abs=5.1e-5)
        printed = {each["item"]: float(each[name]) for each in expected("metro-emu", "expected-risk.csv")}
        assert dimensions[name]["mean_ridit"] == pytest.approx(printed, abs=5.1e-7)


def test_the_command_compares_fleiss_group_with_its_reference():
    ridits = ridit(public("survey/fleiss_accidents.csv"), "--reference", "reference")["all"]["mean_ridit"]
    assert ridits == pytest.approx({"reference": 0.5, "comparison": 0.569441}, abs=5e-7)


@pytest.mark.parametrize(
    "text",
    [
        "item,dimension,low,high\na,x,3,1\nb,x,0,4\n",
        "Depot\n\nItem;Dimension;Text;High;Low;Total\na;x;Leak;1;3;4\n\nb;X;Hum;4,0;;4\nTotal;;;5;3;8\n",
        "項目,構面,低,高\na,x,3,1\nb,x,-,4\n",
        "high,Remarks,dimension,item,low\n1,seen,x,ａ,3\n4,,x,b,0\n",
        "item,aspect,1,2\na,x,3,1\nb,x,0,4\n",
    ],
)
def test_the_command_reads_tables_as_people_keep_them(tmp_path, text):
    (tmp_path / "t.csv").write_text(text, encoding="utf-8")
    assert ridit(tmp_path / "t.csv")["x"]["mean_ridit"] == {"a": 0.3125, "b": 0.6875}


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("item,dimension,low,high\na,x,3,-1\n", r"Row 2, column D \(high\)"),
        ("item,dimension,low,high\na,x,3,1.5\n", r"Row 2, column D \(high\)"),
        ("item,dimension,low,high\na,x,nan,1\n", r"Row 2, column C \(low\)"),
        ("item,dimension,low,mid,high\na,x,two,1,1\nb,x,three,1,1\n", r"Row 2, column C \(low\)"),
        ("item,dimension,low,high\na,x,1e30,1\n", r"Row 2, column C \(low\)"),
        ("item,dimension,low,high\na,x,3,1\na,x,1,1\n", "Row 3: An earlier row"),
        ("a,x,3,1\nb,x,0,4\n", "Row 1 should be the header"),
        ("a,x,1,3\nb,x,0,4\n", "Row 1 should be the header"),
        ("item,dimension,low,high\na,x,0,0\n", "no answers"),
        ("item,dimension,low,high\n", "needs a header"),
    ],
)
def test_the_command_names_what_is_wrong(tmp_path, text, message):
    (tmp_path / "t.csv").write_text(text)
    with pytest.raises(CommandError, match=message):
        ridit(tmp_path / "t.csv")
