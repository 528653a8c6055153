"""The study in a few lines, for its front page and for the top of its report."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

from django.urls import reverse
from django.utils.translation import gettext

from apps.assets.models import FunctionalFailure
from apps.faulttrees.analyses import ANALYSIS
from apps.faulttrees.handover import StudyTrees
from apps.fmeca.assessment import Assessed, assess_study
from apps.fmeca.results import priority_items
from apps.jobs.analyses import analyses_of
from apps.monitoring.assessing import Assessor
from apps.monitoring.board import standings
from apps.monitoring.models import Region
from apps.monitoring.sections import region_badge
from apps.plans.adopting import is_outdated
from apps.plans.analyses import SEARCH
from apps.plans.engine.schedule import schedule_of
from apps.plans.models import Adoption
from apps.plans.sections import assumptions, cost_sentence, limit_notes
from apps.plans.tables import components_table, top_events_table, totals_table
from apps.questionnaires.models import Survey
from apps.questionnaires.results import result_of, study_evidence
from apps.sil.models import Level
from apps.sil.results import Working, workings
from apps.strategies.analyses import COMPARISON
from apps.strategies.results import sentences
from apps.strategies.results.reading import reading_of
from apps.strategies.tables import HIDDEN_COST
from apps.studies.blocks import Badge, Block, Link, Section, Table, Text
from apps.studies.models import Study
from apps.studies.wording import format_number

MOST_OF_A_KIND = 6


@dataclass(frozen=True)
class Stage:
    key: str
    label: str
    count: int
    url: str


@dataclass
class Summary:
    study: Study

    @cached_property
    def _rows(self) -> list[Assessed]:
        return [row for _, rows in assess_study(self.study) for row in rows]

    @cached_property
    def funnel(self) -> list[Stage]:
        """From functional failures to tasks. A stage that the study does not use is left out."""
        failures = dict(FunctionalFailure.objects.filter(study=self.study).values_list("pk", "significant"))
        # An item may stand in several screenings, or be no functional failure at all.
        screened = [
            (item["functional_failure"] or item["text"], item["selected"])
            for evidence, _ in study_evidence(self.study)
            if evidence.survey.kind == Survey.Kind.SCREENING
            for item in result_of(evidence)["items"]
        ]
        items = {*failures, *(key for key, _ in screened)}
        kept = {key for key, selected in screened if selected}
        stages = (
            (
                "items",
                gettext("Functional failures") if failures else gettext("Items"),
                len(items),
                "assets:failures" if failures else "questionnaires:surveys",
            ),
            ("kept", gettext("Kept by screening"), len(kept), "questionnaires:surveys"),
            ("significant", gettext("Significant"), sum(failures.values()), "assets:failures"),
            (
                "key_components",
                gettext("Key components"),
                len(StudyTrees(self.study).key_components()),
                "faulttrees:index",
            ),
            ("priorities", gettext("Priority items"), len(priority_items(self._rows)), "fmeca:index"),
            (
                "tasks",
                gettext("Tasks decided"),
                sum(bool(row.task) and not row.refusal for row in self._rows),
                "reports:reasons",
            ),
        )
        return [
            Stage(key, label, count, reverse(route, args=[self.study.slug]))
            for key, label, count, route in stages
            if count
        ]

    def chief_risks(self) -> Section | None:
        top_events = self._top_events()
        rows = [*self._alarming_factors(), *top_events, *self._priority_modes(), *self._hazards()]
        if not rows:
            return None
        note = gettext("Up to %(count)s of each kind. The steps list them all.") % {"count": MOST_OF_A_KIND}
        if top_events:
            note += " " + gettext(
                "A tree alone starts from new parts, and allows for no maintenance beyond its own events' "
                "repairs and tests. For the risk in service, with today's tasks or with others, see a plan."
            )
        headings = [gettext("Kind"), gettext("Risk"), gettext("Standing")]
        return Section(
            gettext("Chief risks"), blocks=[Table(gettext("Worst first, by kind"), headings, rows, note)]
        )

    def _alarming_factors(self) -> list[list[Any]]:
        rows = []
        for each in standings(self.study, Assessor(self.study))[:MOST_OF_A_KIND]:
            link = Link(str(each.factor), each.factor.get_absolute_url())
            if each.alert:
                rows.append(
                    [
                        gettext("Risk factor"),
                        link,
                        Badge(gettext("Intolerable, and not acknowledged"), "danger"),
                    ]
                )
            elif each.latest and each.latest.region != Region.ACCEPTABLE:
                rows.append([gettext("Risk factor"), link, region_badge(each.latest)])
        return rows

    def _top_events(self) -> list[list[Any]]:
        solved = [each for each in analyses_of(ANALYSIS, self.study) if each.result]
        rows = []
        for each in sorted(solved, key=lambda each: -each.result["probability"])[:MOST_OF_A_KIND]:
            text = gettext("Tree alone: probability %(probability)s at %(time)s %(unit)s") % {
                "probability": format_number(each.result["probability"]),
                "time": format_number(each.result["mission_time"]),
                "unit": self.study.time_symbol,
            }
            # Just after a periodic test, the figure at the mission time would flatter the system.
            if (peak := each.result["over_time"]["peak"] or 0) > 1.01 * each.result["probability"]:
                text = gettext("%(figure)s, after a peak of %(peak)s") % {
                    "figure": text,
                    "peak": format_number(peak),
                }
            standing = (
                Badge(gettext("Stale: %(figure)s") % {"figure": text}, "warning") if each.is_stale else text
            )
            rows.append([gettext("Top event"), Link(each.subject.name, each.subject.results_url), standing])
        return rows

    def _priority_modes(self) -> list[list[Any]]:
        def standing(row: Assessed) -> Any:
            if row.task and not row.refusal:
                return row.task.get_kind_display()
            return Badge(gettext("No task decided"), "warning")

        def severity(row: Assessed) -> float:
            worksheet = row.mode.worksheet
            if worksheet.uses_rpn:
                return -(row.score.value or 0)
            return [level.code for level in worksheet.risk_matrix.severities].index(row.score.severity)

        urgent = sorted(
            (row for row in self._rows if row.score.priority),
            key=lambda row: (row.mode.worksheet_id, severity(row)),
        )
        return [
            [
                gettext("Priority failure mode"),
                Link(str(row.mode), reverse("fmeca:mode", args=[self.study.slug, row.mode.pk])),
                standing(row),
            ]
            for row in urgent[:MOST_OF_A_KIND]
        ]

    def _hazards(self) -> list[list[Any]]:
        def is_missed(working: Working) -> bool:
            return working.tree_check is not None and working.tree_check.verdict == "missed"

        def standing(working: Working) -> Any:
            level = Level(working.allocation.level).label
            sentence = gettext("%(level)s, and its fault tree is above the tolerable rate")
            return Badge(sentence % {"level": level}, "danger") if is_missed(working) else level

        worst = sorted(workings(self.study), key=lambda each: (not is_missed(each), each.allocation.thr))
        return [
            [gettext("Hazard"), Link(str(each.hazard), each.hazard.get_absolute_url()), standing(each)]
            for each in worst[:MOST_OF_A_KIND]
        ]

    def recommendation(self) -> Section | None:
        """The adopted plan, or else the first computed one, or else the best strategy of each component."""
        if adoption := Adoption.objects.filter(study=self.study).select_related("plan", "study").first():
            opening = gettext("The adopted plan is “%(name)s”.") % {"name": adoption}
            return self._plan(opening, adoption.schedule, is_outdated(adoption))
        if search := next((each for each in analyses_of(SEARCH, self.study) if each.done), None):
            opening = gettext("The best plan found for “%(name)s” is not adopted yet.") % {
                "name": search.subject
            }
            return self._plan(opening, schedule_of(search.result), search.is_stale)
        compared = [each for each in analyses_of(COMPARISON, self.study) if each.done]
        if not compared:
            return None
        readings = [(each.subject.component, reading_of(each)) for each in compared]
        answers = [Text(f"{component}: {sentences.answer(reading)}") for component, reading in readings]
        if any(reading.leaves_failure_hidden for _, reading in readings):
            answers.append(Text(HIDDEN_COST, "warning"))
        return Section(
            gettext("Best strategies"), blocks=answers, stale=any(each.is_stale for each in compared)
        )

    def _plan(self, opening: str, schedule: dict[str, Any], is_stale: bool) -> Section:
        strategies = components_table(schedule, self.study)
        in_words = Table(strategies.title, strategies.headings[:4], [row[:4] for row in strategies.rows])
        blocks: list[Block] = [
            *limit_notes(schedule),
            *assumptions(schedule),
            totals_table(schedule, self.study),
            in_words,
            *([top_events_table(schedule, self.study)] if schedule["top_events"] else []),
        ]
        answer = f"{opening} {cost_sentence(schedule, self.study)}"
        return Section(gettext("The plan against today's"), answer, blocks, stale=is_stale)

    def sections(self) -> list[Section]:
        return [section for section in (self.recommendation(), self.chief_risks()) if section]
