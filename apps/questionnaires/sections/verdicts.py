"""What a survey decides."""

from collections.abc import Sequence
from typing import Any

from django.urls import reverse
from django.utils.text import capfirst
from django.utils.translation import gettext, ngettext, pgettext

from apps.jobs.analyses import Analysis
from apps.questionnaires import charts
from apps.questionnaires.engine import ranking, screening
from apps.questionnaires.engine.questionnaire import FREQUENCY, HIGHEST_SCORE, RISK, SCREENING
from apps.questionnaires.evidence import Evidence
from apps.questionnaires.models import DirectRating, Survey
from apps.questionnaires.models.direct_rating import CONSEQUENCES, Level
from apps.questionnaires.results import VERDICTS
from apps.questionnaires.sections.scales import reference_notes
from apps.studies.blocks import Badge, Block, Chart, Heading, Link, Section, Table, Text, Tone
from apps.studies.wording import format_number

Result = dict[str, Any]
TONES: dict[str, Tone] = {"kept": "success", "kept by override": "warning", "dropped by override": "warning"}
FIRM_SHARE = 0.8
MOST_NAMED = 12


def has_answers(result: Result) -> bool:
    return any(dimension["answers"] for dimension in result["dimensions"].values())


def section(gathered: Evidence, result: Result, *, editable: bool = False) -> Section:
    """If `editable`, each item leads to the page where it can be overridden."""
    survey = gathered.survey

    def name(item: Result) -> list[Any]:
        address = reverse("questionnaires:item", args=[survey.study.slug, item["id"]])
        return [item["code"], Link(item["text"], address) if editable else item["text"]]

    names = {item["code"]: name(item) for item in result["items"]}
    return {SCREENING: _screening, RISK: _ranking}.get(survey.kind, _factors)(gathered, result, names)


def _badge(item: Result) -> Badge:
    return Badge(VERDICTS[item["verdict"]], TONES.get(item["verdict"], "plain"))


def _codes(items: Sequence[Result]) -> str:
    return ", ".join(item["code"] for item in items[:MOST_NAMED]) + (", …" if len(items) > MOST_NAMED else "")


def _departures(gathered: Evidence, result: Result) -> list[Block]:
    """Wherever the analyst stepped in."""
    overrides = [
        [item["code"], item["text"], _badge(item), item["override_reason"]]
        for item in result["items"]
        if item.get("override_reason")
    ]
    reworded = [
        [item.code, item.first_wording, f"{item.text} {item.description}", item.correction]
        for item in gathered.survey.items.all()
        if item.first_wording
    ]
    tables = [
        Table(
            gettext("Overrides"),
            [gettext("Code"), gettext("Item"), gettext("Verdict"), gettext("Reason")],
            overrides,
        ),
        Table(
            gettext("Items reworded after the survey opened"),
            [gettext("Code"), gettext("First wording"), gettext("Now"), gettext("Reason")],
            reworded,
        ),
    ]
    return [table for table in tables if table.rows]


def _undecided(items: Sequence[Result]) -> list[Block]:
    waiting = [item for item in items if item["verdict"] == "undecided"]
    message = gettext("Too few answers for a verdict, so these do not go on: %(codes)s.")
    return [Text(message % {"codes": _codes(waiting)}, "warning")] if waiting else []


def _screening(gathered: Evidence, result: Result, names: dict[str, list[Any]]) -> Section:
    criteria, items, scale = gathered.criteria, result["items"], gathered.questionnaire.dimensions[0]
    by_mean = criteria.rule == screening.MEAN_SCORE
    answer = gettext(
        "%(kept)s of %(items)s items go on: %(passing)s by the rule (%(rule)s), and %(overridden)s by "
        "override."
    ) % {
        "kept": len(result["selected"]),
        "items": len(items),
        "passing": sum(item["verdict"] == "kept" for item in items),
        "rule": gathered.survey.name_of_rule(criteria.rule),
        "overridden": sum(item["verdict"] == "kept by override" for item in items),
    }
    measure = gettext("Lower end of the mean score") if by_mean else gettext("Content validity ratio (CVR)")
    if by_mean:
        headings = [gettext("Answers"), gettext("Mean"), gettext("Deviation"), gettext("Lower end")]
        figures = [
            [item["dimensions"][scale.key][name] for name in ("count", "mean", "deviation")] for item in items
        ]
    else:
        headings = [gettext("For"), gettext("With an opinion"), gettext("CVR")]
        figures = [[item["agreeing"], item["panel"]] for item in items]
    others = [rule for rule in Survey.Rule if rule != criteria.rule]
    passing = {True: gettext("Passes"), False: pgettext("verdict", "Fails"), None: None}
    table = Table(
        gettext("Verdicts"),
        [
            gettext("Code"),
            gettext("Item"),
            gettext("Verdict"),
            *(Heading(each, digits=3) for each in (*headings, gettext("Threshold"))),
            *map(gathered.survey.name_of_rule, others),
        ],
        [
            [
                *names[item["code"]],
                _badge(item),
                *row,
                *(item["rules"][criteria.rule][name] for name in ("value", "threshold")),
                *(passing[item["rules"][rule]["passes"]] for rule in others),
            ]
            for item, row in zip(items, figures, strict=True)
        ],
        gettext("The last two columns show what the other rules would say."),
    )
    method = gettext(
        "CVR = (nₑ − N/2) / (N/2), where nₑ experts are for keeping the item (%(agreeing)s) and N have an "
        "opinion. The table is compared with the CVR rounded to two decimals; it is interpolated between "
        "its rows, gives way to the exact test above %(most)s experts, and gives no verdict below "
        "%(fewest)s. The exact test keeps an item if so many would be for it by chance with a probability "
        "of at most %(significance)s. The mean-score rule keeps it if the lower end of the two-sided "
        "%(confidence)s%% t interval of its mean reaches %(least)s, scoring %(scores)s."
    ) % {
        "fewest": criteria.cvr_table[0][0],
        "most": criteria.cvr_table[-1][0],
        "significance": format_number(criteria.significance),
        "agreeing": ", ".join(level.label for level in scale.levels if level.stance == "for"),
        "confidence": format_number(100 * criteria.confidence),
        "least": format_number(criteria.least_mean),
        "scores": ", ".join(f"{level.label} {level.score:g}" for level in scale.levels),
    }
    chart = Chart(
        gettext("Each item against its threshold"), charts.against_threshold(items, criteria.rule, measure)
    )
    return Section(
        gettext("Screening"),
        answer,
        [*_undecided(items), chart, table, *_departures(gathered, result)],
        method,
    )


def _in_rank_order(result: Result) -> list[Result]:
    return sorted(result["items"], key=lambda item: (item["rank"] is None, item["rank"]))


def _ranking(gathered: Evidence, result: Result, names: dict[str, list[Any]]) -> Section:
    items, dimensions, limits = (
        _in_rank_order(result),
        gathered.questionnaire.dimensions,
        gathered.criteria.limits,
    )
    ranked, selected = [item for item in items if item["rank"]], [item for item in items if item["selected"]]
    answer = gettext("No item is selected.")
    if selected:
        answer = ngettext(
            "%(count)s item of %(items)s is selected: %(codes)s.",
            "%(count)s items of %(items)s are selected: %(codes)s.",
            len(selected),
        ) % {"count": len(selected), "items": len(items), "codes": _codes(selected)}
    blocks: list[Block] = [*reference_notes(gathered), *_undecided(items)]
    if ranked:
        if sum(item["rank"] == 1 for item in ranked) == 1:
            answer += " " + gettext("The highest risk is “%(item)s”.") % {"item": ranked[0]["text"]}
        frequency = next(dimension.key for dimension in dimensions if dimension.role == FREQUENCY)
        figure = charts.consequence_against_frequency(ranked, frequency, limits)
        blocks.append(Chart(gettext("Consequence against frequency"), figure))
    figures = (gettext("Risk"), gettext("Consequence"), *(dimension.name for dimension in dimensions))
    blocks.append(
        Table(
            gettext("Ranking"),
            [
                gettext("Rank"),
                gettext("Code"),
                gettext("Item"),
                gettext("Verdict"),
                gettext("Stars"),
                *(Heading(each, digits=3) for each in figures),
            ],
            [
                [
                    item["rank"],
                    *names[item["code"]],
                    _badge(item),
                    "★" * item["stars"],
                    item["risk"],
                    item["consequence"],
                    *((item["dimensions"][each.key]["mean_ridit"] or {}).get("value") for each in dimensions),
                ]
                for item in items
            ],
            gettext("The scales’ columns hold mean ridits."),
        )
    )
    method = gettext(
        "An item’s mean ridit is the chance that an answer about it is higher than one from the reference, "
        "ties counting half. Consequence is the weighted sum of the consequences’ mean ridits, and risk is "
        "consequence × the frequency’s mean ridit. Three stars: risk above %(risk)s and consequence above "
        "%(high)s. Two: risk above %(risk)s and consequence above %(raised)s. One: consequence above "
        "%(high)s. Selection takes at least %(stars)s. Ridits are relative: they rank these items among "
        "themselves, and are no absolute risk."
    ) % {
        "risk": limits.risk,
        "high": limits.high_consequence,
        "raised": limits.raised_consequence,
        "stars": "★" * limits.least_stars,
    }
    return Section(
        gettext("Risk ranking"), answer, [*blocks, _weights(result), *_departures(gathered, result)], method
    )


def _weights(result: Result) -> Table:
    weights = result["weights"]
    notes = {
        ranking.TYPED: gettext("These are the fixed weights of the scales, brought to a sum of 1."),
        ranking.EQUAL: gettext(
            "The weights are equal, since no respondent gave a full set and not every scale has a fixed one."
        ),
        ranking.RESPONDENTS: gettext(
            "Each respondent’s weights were brought to a sum of 1, then averaged. Respondents with a full "
            "set: %(count)s."
        )
        % {"count": weights["respondents"]},
    }
    rows = [[result["dimensions"][key]["name"], weight] for key, weight in weights["values"].items()]
    return Table(
        gettext("Weights"), [gettext("Consequence"), gettext("Weight")], rows, notes[weights["source"]]
    )


def firmness_section(result: Result, firmness: Analysis | None) -> Section | None:
    if not (firmness and firmness.done):
        return None
    drawn = firmness.result["items"]
    items = [item for item in _in_rank_order(result) if item["code"] in drawn]
    share = {item["code"]: drawn[item["code"]]["selected_share"] for item in items}
    passing = [item for item in items if item["passes"]]
    firm = [item for item in passing if share[item["code"]] >= FIRM_SHARE]
    rivals = [item for item in items if not item["passes"] and share[item["code"]] >= 1 - FIRM_SHARE]
    answer = gettext(
        "Of the %(passing)s items that their stars select, %(firm)s would be selected by at least "
        "%(share)s%% of similar panels."
    ) % {"passing": len(passing), "firm": len(firm), "share": round(100 * FIRM_SHARE)}
    if rivals:
        answer += " " + gettext(
            "These fall short now, but one panel in five or more would select them: %(codes)s."
        ) % {"codes": _codes(rivals)}
    shown = sorted(
        (item for item in items if item["selected"] or share[item["code"]] >= 0.05),
        key=lambda item: -share[item["code"]],
    )
    figure = charts.selected_shares(shown, [share[item["code"]] for item in shown])
    table = Table(
        gettext("Firmness of each item"),
        [
            gettext("Rank"),
            gettext("Code"),
            gettext("Item"),
            Heading(gettext("Selected"), "%", 3),
            gettext("Best likely rank"),
            gettext("Worst likely rank"),
        ],
        [
            [
                item["rank"],
                item["code"],
                item["text"],
                100 * share[item["code"]],
                drawn[item["code"]]["rank_low"],
                drawn[item["code"]]["rank_high"],
            ]
            for item in items
        ],
        gettext("The likely ranks span the middle 95% of the redrawn panels."),
    )
    blocks: list[Block] = (
        [Chart(gettext("How often each item is selected"), figure), table] if shown else [table]
    )
    method = gettext(
        "A bootstrap: the panel was redrawn with replacement %(count)s times, and weights, ridits and "
        "stars were worked out anew each time. Respondents are drawn whole. Tallies have no respondents, "
        "so each is redrawn by itself, which ignores that one person’s answers resemble each other. "
        "Overrides play no part. With only a handful of respondents, the ranking looks firmer than it is."
    ) % {"count": format_number(firmness.result["replications"])}
    return Section(
        gettext("Firmness of the ranking"), answer, blocks, method, firmness.is_stale, firmness.done.seed
    )


def _factors(gathered: Evidence, result: Result, names: dict[str, list[Any]]) -> Section:
    dimensions, items = gathered.questionnaire.dimensions, result["items"]

    def figures(scores: Result) -> list[Any]:
        return [
            *(
                None if scores[name] is None else scores[name] / HIGHEST_SCORE
                for name in ("mean", "deviation")
            ),
            scores["count"],
        ]

    headings = [
        Heading(heading % {"scale": dimension.name}, digits=3)
        for dimension in dimensions
        for heading in (
            gettext("%(scale)s: mean"),
            gettext("%(scale)s: deviation"),
            gettext("%(scale)s: answers"),
        )
    ]
    rows = [
        [*names[item["code"]], *(x for each in dimensions for x in figures(item["dimensions"][each.key]))]
        for item in items
    ]
    ready = sum(all(scores["count"] > 1 for scores in item["dimensions"].values()) for item in items)
    answer = gettext(
        "%(ready)s of %(items)s factors have the two or more scores on every scale that risk monitoring "
        "needs."
    ) % {"ready": ready, "items": len(items)}
    method = gettext(
        "Means and sample deviations of the scores, divided by 100. A tick counts as its level’s score."
    )
    table = Table(gettext("Scores"), [gettext("Code"), gettext("Factor"), *headings], rows)
    return Section(gettext("Factor scores"), answer, [table, *_departures(gathered, result)], method)


def direct_section(ratings: Sequence[DirectRating]) -> Section:
    labels = dict(Level.choices)
    scales = [capfirst(getattr(DirectRating, name).field.verbose_name) for name in CONSEQUENCES]
    rows = [
        [
            each.functional_failure.code,
            each.functional_failure.description,
            *(labels.get(getattr(each, name)) for name in CONSEQUENCES),
            each.significant,
            each.note,
        ]
        for each in ratings
    ]
    table = Table(
        gettext("Direct ratings"),
        [gettext("Code"), gettext("Functional failure"), *scales, gettext("Significant"), gettext("Note")],
        rows,
    )
    answer = gettext("Significant failures: %(significant)s of the %(rated)s that the team rated.") % {
        "significant": sum(bool(each.significant) for each in ratings),
        "rated": len(ratings),
    }
    return Section(
        gettext("Direct ratings"),
        answer,
        [table],
        ratings[0].policy.in_words,
    )
