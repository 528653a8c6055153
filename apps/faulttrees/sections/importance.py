import math
from collections.abc import Callable
from typing import Any

from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from apps.faulttrees import charts
from apps.faulttrees.sections.outcome import Outcome
from apps.studies.blocks import Chart, Heading, Section, Table, Words
from apps.studies.wording import format_number

MEASURES: dict[str, Words] = {
    "fussell_vesely": _("Fussell-Vesely"),
    "birnbaum": _("Birnbaum"),
    "criticality": _("Criticality importance"),
    "raw": _("Risk achievement worth"),
    "rrw": _("Risk reduction worth"),
    "structural": _("Structural"),
    "conditional": _("Conditional probability"),
    "event_criticality": _("Event criticality"),
    "rate_weighted_birnbaum": _("Rate-weighted Birnbaum"),
    "event_importance": _("Event importance"),
}
MAIN_MEASURES = 5


def measures_of(outcome: Outcome) -> dict[str, Words]:
    """Event importance can pass 1, and is only of use for comparing with a published table."""
    published = outcome.tree.published_probability is not None
    return {key: label for key, label in MEASURES.items() if published or key != "event_importance"}


def _heading(outcome: Outcome, measure: str) -> Heading:
    if measure == "probability":
        return Heading(gettext("Probability"))
    return Heading(MEASURES[measure], f"1/{outcome.unit}" if measure == "rate_weighted_birnbaum" else "")


def _cell(row: dict[str, Any], measure: str) -> float | None:
    if measure == "rrw" and row["rrw_infinite"]:
        return math.inf
    # A ratio that is 1 but for its last bit would be shown with sixteen nines.
    return 1.0 if row[measure] is not None and math.isclose(row[measure], 1, rel_tol=1e-15) else row[measure]


def _tables(
    outcome: Outcome, rows: list[dict[str, Any]], heading: str, name_of: Callable[[str], str]
) -> list[Table]:
    """Two, since one with every measure would not fit a page."""
    measures = list(measures_of(outcome))
    note = gettext(
        "Event importance is Fussell-Vesely's numerator over the exact probability, and can pass 1. "
        "Published tables may name measures differently: see the help."
    )
    halves = [
        (gettext("Main measures"), ["probability", *measures[:MAIN_MEASURES]], ""),
        (
            gettext("Further measures"),
            measures[MAIN_MEASURES:],
            note if "event_importance" in measures else "",
        ),
    ]
    return [
        Table(
            title,
            [heading, *(_heading(outcome, key) for key in keys)],
            [[name_of(row["name"]), *(_cell(row, key) for key in keys)] for row in rows],
            remark,
        )
        for title, keys, remark in halves
    ]


def _chart(outcome: Outcome, rows: list[dict[str, Any]], name_of: Callable[[str], str]) -> Chart:
    measure = outcome.measure
    if measure == "fussell_vesely" and not outcome["cut_sets"]:
        measure = "criticality"
    title = str(_heading(outcome, measure))
    infinite = [name_of(row["name"]) for row in rows if measure == "rrw" and row["rrw_infinite"]]
    note = (
        gettext("Infinite, and so not drawn: %(names)s.") % {"names": ", ".join(infinite[:20])}
        if infinite
        else ""
    )
    return Chart(title, charts.ranking([(name_of(row["name"]), row[measure]) for row in rows], title), note)


def _answer(first: dict[str, Any], name: str) -> str:
    if first["fussell_vesely"] is None:
        return ""
    return gettext("“%(name)s” matters most: its cut sets make up %(share)s%% of the sum over all.") % {
        "name": name,
        "share": format_number(100 * first["fussell_vesely"], 3),
    }


def sections(outcome: Outcome) -> list[Section]:
    if not outcome["events"]:
        return [Section(gettext("Importance of events"), gettext("The tree has no basic events."))]
    return [*([_components(outcome)] if outcome["components"] else []), _events(outcome)]


def _components(outcome: Outcome) -> Section:
    rows = outcome["components"]
    tables = _tables(outcome, rows, gettext("Component"), outcome.component_name)
    method = gettext(
        "A component's events are taken together: all true for P1, all false for P0, and for Fussell-Vesely "
        "the cut sets that hold any of them. Its probability is that of its likeliest event. Its conditional "
        "probability P1 is the beta of the FMECA."
    )
    answer = _answer(rows[0], outcome.component_name(rows[0]["name"]))
    return Section(
        gettext("Importance of components"),
        answer,
        [_chart(outcome, rows, outcome.component_name), *tables],
        method,
    )


def _events(outcome: Outcome) -> Section:
    rows = outcome["events"]
    tables = _tables(outcome, rows, gettext("Event"), outcome.titled)
    method = gettext(
        "P is the top probability, P1 and P0 the same with the event true and false, and q the event's. "
        "Birnbaum is P1 − P0; criticality importance Birnbaum × q / P; risk achievement worth P1 / P; risk "
        "reduction worth P / P0; structural Birnbaum with every q at ½; conditional P1; event criticality q "
        "× P1; rate-weighted Birnbaum × the failure rate. Fussell-Vesely is the event's cut sets' share of "
        "the sum over all."
    )
    if any(row["members"] for row in rows):
        method += " " + gettext(
            "A member of a common-cause group has a row for its failing alone, and “[A B]” is one cause that "
            "fails both A and B."
        )
    answer = _answer(rows[0], outcome.titled(rows[0]["name"]))
    return Section(
        gettext("Importance of events"), answer, [_chart(outcome, rows, outcome.titled), *tables], method
    )
