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
    in_a_run = gettext("%(name)s: %(figure)s in a run.")
    sentences = {
        "probability": gettext("%(name)s: %(figure)s of the time."),
        "mean": gettext("%(name)s: %(figure)s on average."),
        "cost": gettext("%(name)s: %(figure)s.") if method == "exact" else in_a_run,
        "tokens": gettext("%(name)s: %(figure)s tokens on average."),
    }
    figures = [(each["kind"], each["name"], each["value"]) for each in result["measures"].values()] or [
        ("tokens", place["name"], place["mean_tokens"]) for place in result["places"].values()
    ]
    return " ".join(
        sentences[kind]
        % {"name": name, "figure": f"{format_estimate(value)} {unit_of(kind, method, study)}".strip()}
        for kind, name, value in figures[:MOST_IN_ANSWER]
    )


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


def node_tables(result: Result, study: Study, span: float | None = None) -> list[Table]:
    """`span` is the time that a simulation's run counts."""
    places = [[place["name"], place["mean_tokens"]] for place in result["places"].values()]
    headings: list[Heading | str] = [
        gettext("Transition"),
        Heading(gettext("Throughput"), f"1/{study.time_symbol}", digits=6),
    ]
    transitions = [[node["name"], node["throughput"]] for node in result["transitions"].values()]
    if span:
        headings.append(gettext("Firings in a run"))
        for row in transitions:
            row.append({end: rate * span for end, rate in row[1].items()})
    return [
        Table(
            gettext("Transitions"),
            headings,
            transitions,
            gettext("Throughput is how often a transition fires."),
        ),
        Table(gettext("Places"), [gettext("Place"), Heading(gettext("Mean tokens"), digits=6)], places),
    ]
