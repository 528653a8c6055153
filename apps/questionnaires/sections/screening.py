"""Which items a screening keeps."""

from itertools import count

from django.utils.translation import gettext, pgettext

from apps.questionnaires import charts
from apps.questionnaires.engine import screening
from apps.questionnaires.evidence import Evidence
from apps.questionnaires.models import Survey
from apps.questionnaires.sections.items import Result, badge, departures, name_cells, undecided
from apps.studies.blocks import Chart, Heading, Section, Table
from apps.studies.wording import format_number, join_names


def panel_needed(survey: Survey) -> str:
    """What the deciding rule asks of the panel. The engineer should know before anybody is asked."""
    if survey.rule == screening.MEAN_SCORE:
        return gettext("A verdict needs at least 2 answers about the item.")
    table = tuple(map(tuple, survey.cvr_table))

    def passes(agreeing: int, panel: int) -> bool | None:
        if survey.rule == screening.EXACT:
            return screening.exact(agreeing, panel, survey.significance).passes
        return screening.lawshe(agreeing, panel, table, survey.significance).passes

    fewest = table[0][0] if survey.rule == screening.LAWSHE else next(n for n in count(1) if passes(n, n))
    roomy = next((n for n in range(fewest, fewest + 100) if passes(n - 1, n)), fewest + 100)
    text = gettext("A verdict needs at least %(fewest)s people with an opinion on the item.")
    if roomy > fewest:
        text += " " + gettext("With fewer than %(roomy)s, all of them must be for keeping it.")
    return text % {"fewest": fewest, "roomy": roomy}


def _ratio(label: str) -> Heading:
    return Heading(label, decimals=3)


def _answer(survey: Survey, result: Result) -> str:
    verdicts = [item["verdict"] for item in result["items"]]
    text = gettext("%(kept)s of %(items)s items go on, by the rule (%(rule)s).")
    if "kept_by_override" in verdicts:
        text = gettext(
            "%(kept)s of %(items)s items go on: %(passing)s by the rule (%(rule)s), and %(overridden)s by "
            "override."
        )
    return text % {
        "kept": len(result["selected"]),
        "items": len(verdicts),
        "passing": verdicts.count("kept"),
        "rule": survey.name_of_rule(survey.rule),
        "overridden": verdicts.count("kept_by_override"),
    }


def section(gathered: Evidence, result: Result, editable: bool) -> Section:
    criteria, items, scale = gathered.criteria, result["items"], gathered.questionnaire.dimensions[0]
    by_mean = criteria.rule == screening.MEAN_SCORE
    measure = gettext("Lower end of the mean score") if by_mean else gettext("Content validity ratio (CVR)")
    headings: list[Heading | str]
    if by_mean:
        headings = [
            gettext("Answers"),
            *map(_ratio, (gettext("Mean"), gettext("Deviation"), gettext("Lower end"))),
        ]
        figures = [
            [item["dimensions"][scale.key][name] for name in ("count", "mean", "deviation")] for item in items
        ]
    else:
        headings = [gettext("For"), gettext("With an opinion"), _ratio(gettext("CVR"))]
        figures = [[item["agreeing"], item["panel"]] for item in items]
    others = [rule for rule in Survey.Rule if rule != criteria.rule]
    passing = {True: gettext("Passes"), False: pgettext("verdict", "Fails"), None: None}
    table = Table(
        gettext("Verdicts"),
        [
            gettext("Code"),
            pgettext("survey", "Item"),
            gettext("Verdict"),
            *headings,
            _ratio(gettext("Threshold")),
            *map(gathered.survey.name_of_rule, others),
        ],
        [
            [
                *name_cells(gathered.survey, item, editable),
                badge(gathered.survey, item),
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
        "agreeing": join_names(level.label for level in scale.levels if level.stance == "for"),
        "confidence": format_number(100 * criteria.confidence),
        "least": format_number(criteria.least_mean),
        "scores": join_names(f"{level.label} {level.score:g}" for level in scale.levels),
    }
    chart = Chart(
        gettext("Each item against its threshold"), charts.against_threshold(items, criteria.rule, measure)
    )
    return Section(
        gettext("Screening"),
        _answer(gathered.survey, result),
        [*undecided(items, panel_needed(gathered.survey)), chart, table, *departures(gathered, result)],
        method,
    )
