import json

import pytest
from django import forms
from django.db.models import BLANK_CHOICE_DASH
from django.template import Context, Template
from django.utils import translation

from apps.estimates import Estimate
from apps.problems import Problem
from apps.studies.blocks import Badge, Heading, Link, Table
from apps.studies.charts import new_figure, to_browser
from apps.studies.downloads import download
from apps.studies.wording import explain, format_estimate, format_number, join_names, join_phrases
from apps.tables.engine import read_workbook


@pytest.mark.parametrize(
    ("value", "text"),
    [
        (0.2102212953, "0.2102"),
        (5.874484703e-08, "5.874e-8"),
        (1e-4, "1e-4"),
        (59802123.4, "59,802,123"),
        (100.0, "100"),
        (-2.5, "-2.5"),
        (0.9999987, "0.9999987"),
        (1.0, "1"),
        ("inf", "∞"),
        (None, "–"),
    ],
)
def test_a_number_has_sensible_digits(value, text):
    assert format_number(value) == text


@pytest.mark.parametrize(
    ("estimate", "text"),
    [
        (Estimate(59802123, 59620000, 59984246), "59,800,000 ± 180,000"),
        (Estimate(42.5234, 42.2334, 42.8134), "42.52 ± 0.29"),
        (Estimate(0.040925, 0.040829, 0.041021), "0.040925 ± 0.000096"),
        (Estimate(4.092e-4, 3.996e-4, 4.188e-4), "4.092e-4 ± 9.6e-6"),
        (Estimate(0.99995351, 0.99995336, 0.99995366), "0.99995351 ± 1.5e-7"),
        (Estimate(1.15443, 0.698249, 1.90863), "1.154 (0.6982 to 1.909)"),
        (Estimate.exact(45), "45"),
    ],
)
def test_an_estimate_shows_the_digits_that_its_interval_supports(estimate, text):
    assert format_estimate(estimate) == text


def test_markup_stays_text_in_a_table():
    table = Table("<i>", [Heading("<i>", "<i>"), "b", "c"], [["<i>", Link("<i>", "/"), Badge("<i>")]])
    html = Template("{% show table %}").render(Context({"table": table}))
    assert "<i>" not in html
    assert html.count("&lt;i&gt;") == 8


def test_markup_stays_text_in_a_chart():
    figure = new_figure("<b>x</b>").add_bar(
        x=["<a href='x'>a</a>\nb"], y=[1], hovertemplate="%{x}<extra></extra>"
    )
    described = to_browser(figure)
    assert described["data"][0]["x"] == ["&lt;a href='x'&gt;a&lt;/a&gt;<br>b"]
    assert described["data"][0]["hovertemplate"] == "%{x}<extra></extra>"
    assert described["layout"]["xaxis"]["title"]["text"] == "&lt;b&gt;x&lt;/b&gt;"


def test_a_file_name_cannot_break_its_header():
    header = download(b"", '抽水站\r\nSet-Cookie: "x"/../y', "csv")["Content-Disposition"]
    assert (
        header
        == "attachment; filename*=utf-8''%E6%8A%BD%E6%B0%B4%E7%AB%99%20Set-Cookie%20%20%20x%20..%20y.csv"
    )


@pytest.mark.parametrize("extension", ["csv", "xlsx"])
def test_a_result_table_exports_with_formulas_as_text(pages, extension):
    table = {"title": "Costs", "format": extension, "rows": [["Name", "Cost"], ["=1+1", 2.5]]}
    reply = pages.post("/export-table/", json.dumps(table), content_type="application/json")
    name, cost = read_workbook(reply.content, f"t.{extension}").sheets[0].rows[-1].cells
    assert (name, float(cost)) == ("=1+1", 2.5)


def test_an_estimate_exports_as_three_columns(pages):
    table = {"title": "Costs", "format": "csv", "rows": [["Name", "Cost"], ["A", [2.5, 2, 3]], ["B", 7]]}
    reply = pages.post("/export-table/", json.dumps(table), content_type="application/json")
    lines = reply.content.decode("utf-8-sig").splitlines()
    assert lines == ['Name,Cost,"Cost, low","Cost, high"', "A,2.5,2,3", "B,7,,"]


def test_a_form_shows_whole_numbers_as_typed_and_no_choice_in_words():
    class Example(forms.Form):
        life = forms.FloatField(initial=750.0)
        rate = forms.FloatField(initial=2.5e-5)
        kind = forms.ChoiceField(choices=[*BLANK_CHOICE_DASH, ("a", "A")], required=False)

    shown = str(Example())
    assert 'value="750"' in shown and 'value="2.5e-05"' in shown
    assert ">(none)</option>" in shown and "---" not in shown


@pytest.mark.parametrize(
    ("language", "names", "phrases"), [("en", "A, B, …", "A, B; C"), ("zh-hant", "A、B、…", "A, B；C")]
)
def test_a_list_is_joined_as_the_language_joins_it(language, names, phrases):
    with translation.override(language):
        assert join_names("ABC", most=2) == names
        assert join_phrases(["A, B", "C"]) == phrases


def test_a_stored_problem_lists_names_in_the_language_of_whoever_reads_it():
    problem = Problem("One of these is expected: %(choices)s.", choices=["place", "arc"])
    stored = Problem.from_json(json.loads(json.dumps(problem.to_json())))
    with translation.override("zh-hant"):
        assert "place、arc" in explain(stored)
        assert str(stored) == "One of these is expected: place, arc."


def test_a_margin_that_rounds_up_to_ten_takes_its_value_s_decimal_with_it():
    assert format_estimate(Estimate(59170.14, 59160.17, 59180.11)) == "59,170 ± 10"
