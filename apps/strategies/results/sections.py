"""The section of each kind of analysis."""

from collections.abc import Sequence
from dataclasses import replace

from django.utils.translation import gettext

from apps.jobs.analyses import Analysis
from apps.strategies.analyses import sources_of
from apps.strategies.from_tasks import part_covered
from apps.strategies.models import Comparison, Strategy, Sweep
from apps.strategies.results import charts, sensitivity, sentences, tables
from apps.strategies.results.reading import Reading
from apps.studies.blocks import Block, Chart, Drawing, Section, Table, Text
from apps.studies.wording import format_number

BEST_PRINTED = 20


def reading_of(analysis: Analysis, objective: str = "", tree: str = "") -> Reading:
    is_search = "search" in analysis.result
    return Reading(analysis.subject.study, analysis.result, "cost" if is_search else objective, tree)


def section(analysis: Analysis, reading: Reading, title: str = "") -> Section:
    subject, method = analysis.subject, sentences.method(reading)
    if isinstance(subject, Comparison):
        strategies = sources_of(subject).of(subject.component)
        answer, blocks = sentences.answer(reading), _comparison(strategies, reading)
    elif isinstance(subject, Sweep):
        strategies = [subject.strategy]
        answer = sentences.answer(reading)
        blocks = [
            replace(block, printed_rows=BEST_PRINTED) if isinstance(block, Table) else block
            for block in _sweep(reading)
        ]
    else:
        strategies = [subject.strategy]
        answer, blocks = _verdict(reading), _search(reading)
        method = f"{_search_method(reading)} {method}"
    assert analysis.done is not None
    cautions = [Text(caution, "warning") for caution in map(part_covered, strategies) if caution]
    return Section(title, answer, [*cautions, *blocks], method, analysis.is_stale, analysis.done.seed)


def _details(reading: Reading) -> list[Block]:
    return [*tables.risks(reading), tables.events(reading), tables.costs(reading)]


def _side_by_side(shown: Sequence[Chart]) -> list[Block]:
    return [Drawing("strategies/side_by_side.html", {"charts": list(shown)})] if shown else []


def _comparison(strategies: list[Strategy], reading: Reading) -> list[Block]:
    return [
        *sentences.ties(reading),
        *sentences.findings(reading),
        charts.cost_against_risk(reading),
        tables.ranking(reading),
        *tables.published(reading, strategies),
        charts.cost_by_kind(reading),
        *_details(reading),
    ]


def _sweep(reading: Reading) -> list[Block]:
    grid, best = reading.result["grid"], reading.best
    edges = [
        name
        for name in ("inspection_interval", "replacement_interval")
        if len(tried := [each for each in grid[f"{name}s"] if each]) > 1
        and best[name] in (tried[0], tried[-1])
    ]
    return [
        *sentences.ties(reading),
        *_edge_warning(edges if best["role"] == "grid" else []),
        *sentences.findings(reading),
        *_side_by_side(charts.heat_maps(reading)),
        *_side_by_side(charts.curves(reading)),
        charts.cost_against_risk(reading),
        tables.ranking(reading),
        *_details(reading),
    ]


def _edge_warning(edges: list[str]) -> list[Text]:
    if len(edges) == 2:
        sentence = gettext("Both best intervals are at an end of their range. Better ones may lie beyond.")
    elif edges == ["inspection_interval"]:
        sentence = gettext(
            "The best inspection interval is at an end of its range. A better one may lie beyond."
        )
    else:
        sentence = gettext(
            "The best replacement interval is at an end of its range. A better one may lie beyond."
        )
    return [Text(sentence, "warning")] if edges else []


def _verdict(reading: Reading) -> str:
    winner = reading.best
    if winner["role"] == "run_to_failure":
        opening = gettext("Nothing beats run-to-failure: no task was shown to save more than it costs.")
    else:
        opening = gettext("“%(name)s” costs least.") % {"name": reading.name(winner)}
    return " ".join([opening, sentences.cost_of(reading, winner), sentences.risk_of(reading, winner)])


def _search(reading: Reading) -> list[Block]:
    return [
        *_edge_warning(reading.result["at_limits"]),
        *sentences.findings(reading),
        *_side_by_side(charts.search_curves(reading)),
        *sensitivity.blocks(reading),
        tables.ranking(reading),
        charts.cost_by_kind(reading),
        *_details(reading),
    ]


def _search_method(reading: Reading) -> str:
    search = reading.result["search"]
    spans = {
        task: gettext("%(low)s to %(high)s")
        % dict(zip(("low", "high"), map(reading.time, span), strict=True))
        if (span := search[task])
        else gettext("not tried")
        for task in ("inspection", "replacement")
    }
    return gettext(
        "The search tried %(count)s strategies in %(rounds)s rounds (inspection: %(inspection)s; "
        "replacement: %(replacement)s), giving the closest contenders more runs in each. The figures shown "
        "come from fresh runs, so that the choice does not flatter them."
    ) % {"count": format_number(search["policies"]), "rounds": len(search["rounds"]), **spans}
