"""How measures, places and transitions are named and listed, whichever method gave their figures."""

from typing import Any

from django.utils.translation import gettext

from apps.studies.blocks import Heading, Table
from apps.studies.models import Study
from apps.studies.wording import format_estimate

Result = dict[str, Any]

MOST_IN_ANSWER = 3
MOST_CHARTS = 8


def unit_of(kind: str, method: str, study: Study) -> str:
    if kind != "cost":
        return ""
    return f"{study.currency}/{study.time_symbol}" if method == "exact" else study.currency


def meaning_of(kind: str, method: str) -> str:
    if kind == "cost":
        return gettext("Cost per unit of time") if method == "exact" else gettext("Total cost")
    return gettext("Share of time") if kind == "probability" else gettext("Mean over time")


def headline(result: Result, method: str, study: Study) -> str:
    """The first few measures, or without any the first few places."""
    figures = [
        (
            measure["name"],
            f"{format_estimate(measure['value'])} {unit_of(measure['kind'], method, study)}".strip(),
        )
        for measure in result["measures"].values()
    ] or [
        (
            place["name"],
            gettext("%(count)s tokens on average") % {"count": format_estimate(place["mean_tokens"])},
        )
        for place in result["places"].values()
    ]
    sentence = gettext("%(name)s: %(figure)s.")
    return " ".join(sentence % {"name": name, "figure": figure} for name, figure in figures[:MOST_IN_ANSWER])


def measure_tables(result: Result, method: str, study: Study) -> list[Table]:
    rows = [
        [each["name"], meaning_of(each["kind"], method), each["value"], unit_of(each["kind"], method, study)]
        for each in result["measures"].values()
    ]
    headings: list[Heading | str] = [
        gettext("Measure"),
        gettext("Meaning"),
        Heading(gettext("Value"), digits=6),
        gettext("Unit"),
    ]
    return [Table(gettext("Measures"), headings, rows)] if rows else []


def node_tables(result: Result, study: Study) -> list[Table]:
    tokens = Heading(gettext("Mean tokens"), digits=6)
    throughput = Heading(gettext("Throughput"), f"1/{study.time_symbol}", digits=6)
    places = [[place["name"], place["mean_tokens"]] for place in result["places"].values()]
    transitions = [[node["name"], node["throughput"]] for node in result["transitions"].values()]
    return [
        Table(gettext("Places"), [gettext("Place"), tokens], places),
        Table(gettext("Transitions"), [gettext("Transition"), throughput], transitions),
    ]
