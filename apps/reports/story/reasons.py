"""The chain of reasons behind a task: its failure mode, fault tree, functional failure and survey items."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from django.urls import reverse
from django.utils.translation import gettext

from apps.assets.models import Asset, FunctionalFailure
from apps.faulttrees.handover import StudyTrees
from apps.faulttrees.models import FaultTree
from apps.fmeca.assessment import Assessed, assess
from apps.fmeca.models import FailureMode
from apps.fmeca.wording import rating
from apps.plans.adopting import is_outdated
from apps.plans.models import Adoption
from apps.plans.tables import components_table
from apps.questionnaires.models import Survey
from apps.questionnaires.results import direct_ratings, result_of, study_evidence, verdict_in_words
from apps.studies.models import Study
from apps.studies.wording import format_number


@dataclass(frozen=True)
class Reason:
    step: str
    name: str
    url: str
    facts: list[str]


def _present(*facts: Any) -> list[str]:
    return [str(fact) for fact in facts if fact]


@dataclass
class Reasons:
    study: Study

    def of_mode(self, mode: FailureMode) -> list[Reason]:
        return self._chain(assess([mode])[0])

    def of_component(self, component: Asset) -> list[list[Reason]]:
        """A chain for each of its failure modes, or else for each of its trees.

        Each starts with its place in the plan.
        """
        modes = list(FailureMode.objects.filter(linked_asset=component).select_related("worksheet"))
        chains = [self._chain(row) for row in assess(modes)] if modes else []
        chains = chains or [
            list(self._from_tree(tree, component, None)) for tree in self._trees.using(component)
        ]
        planned = self._planned(component)
        return [[*planned, *chain] for chain in chains] or ([planned] if planned else [])

    @cached_property
    def _trees(self) -> StudyTrees:
        return StudyTrees(self.study)

    @cached_property
    def _failures(self) -> dict[int, FunctionalFailure]:
        return (
            FunctionalFailure.objects.filter(study=self.study)
            .select_related("function__asset", "study")
            .in_bulk()
        )

    @cached_property
    def _keys(self) -> dict[int, Any]:
        return {key.component.pk: key for key in self._trees.key_components()}

    @cached_property
    def _direct_ratings(self) -> dict[int, Any]:
        return {rating.functional_failure_id: rating for rating in direct_ratings(self.study)}

    @cached_property
    def _survey_items(self) -> list[tuple[Survey, dict[str, Any]]]:
        """Ratings before screenings, as the chain runs backwards."""
        surveys = [evidence for evidence, _ in study_evidence(self.study)]
        return [
            (evidence.survey, item)
            for kind in (Survey.Kind.RISK, Survey.Kind.SCREENING)
            for evidence in surveys
            if evidence.survey.kind == kind
            for item in result_of(evidence)["items"]
        ]

    def _planned(self, component: Asset) -> list[Reason]:
        stale = gettext("Stale: the inputs have changed since this result was computed.")
        return [
            Reason(
                gettext("Adopted plan"),
                str(adoption),
                adoption.get_absolute_url(),
                _present(row[3], is_outdated(adoption) and stale),
            )
            for adoption in Adoption.objects.filter(study=self.study).select_related("plan", "study")
            for entry, row in zip(
                adoption.schedule["components"],
                components_table(adoption.schedule, self.study).rows,
                strict=True,
            )
            if entry["code"] == component.code
        ]

    def _chain(self, row: Assessed) -> list[Reason]:
        mode, task, score = row.mode, row.task, row.score
        url = reverse("fmeca:mode", args=[self.study.slug, mode.pk])
        chain = []
        if task:
            facts = _present(
                task.description,
                gettext("Basis: %(basis)s") % {"basis": task.get_basis_display()},
                task.reason,
                row.refusal and row.status.label,
            )
            chain.append(Reason(gettext("Task"), task.get_kind_display(), url, facts))
        worksheet, severity = mode.worksheet, score.severity
        if not worksheet.uses_rpn:
            severity = rating(worksheet.risk_matrix.severities, severity)
        facts = _present(
            mode.end_effect,
            severity is not None and gettext("Severity: %(value)s") % {"value": severity},
            score.grade and gettext("Risk: %(grade)s") % {"grade": score.grade.name or score.grade.code},
            gettext("It has priority.") if score.priority else gettext("It has no priority."),
        )
        chain.append(Reason(gettext("Failure mode"), str(mode), url, facts))
        if mode.tree_id:
            tree = next(tree for tree in self._trees.all if tree.pk == mode.tree_id)
            return [*chain, *self._from_tree(tree, mode.linked_asset, mode.linked_failure_id)]
        return [*chain, *self._from_failure(mode.linked_failure_id)]

    def _from_tree(self, tree: FaultTree, component: Asset | None, failure: int | None) -> Iterator[Reason]:
        if component:
            key, beta = self._keys.get(component.pk), self._trees.conditional_probability(tree, component)
            facts = _present(
                key and tree in key.trees and gettext("It is a key component of this tree."),
                key and key.for_cost and gettext("It is significant for maintenance cost."),
                beta is not None
                and gettext("When it has failed, the top event's probability is %(value)s.")
                % {"value": format_number(beta)},
            )
            yield Reason(
                gettext("Component"),
                component.name,
                reverse("assets:asset", args=[self.study.slug, component.pk]),
                facts,
            )
        probability = self._trees.probability(tree)
        values = {
            "probability": format_number(probability),
            "time": format_number(tree.mission_time),
            "unit": self.study.time_symbol,
        }
        facts = _present(
            probability is not None and gettext("Probability %(probability)s at %(time)s %(unit)s") % values
        )
        yield Reason(gettext("Fault tree"), tree.name, tree.get_absolute_url(), facts)
        yield from self._from_failure(failure or tree.functional_failure_id)

    def _from_failure(self, failure_id: int | None) -> Iterator[Reason]:
        if failure_id is None:
            return
        failure = self._failures[failure_id]
        facts = _present(
            f"{failure.function.asset}: {failure.function}",
            failure.significant and gettext("It is marked as significant."),
        )
        yield Reason(gettext("Functional failure"), str(failure), failure.get_absolute_url(), facts)
        if rating := self._direct_ratings.get(failure_id):
            facts = _present(rating.significant and gettext("The team rated a consequence as significant."))
            yield Reason(
                gettext("Direct rating"),
                str(failure),
                reverse("questionnaires:surveys", args=[self.study.slug]),
                facts,
            )
        for survey, item in self._survey_items:
            if item["functional_failure"] == failure_id:
                name = gettext("%(survey)s, item %(code)s") % {"survey": survey, "code": item["code"]}
                url = reverse("questionnaires:survey", args=[self.study.slug, survey.pk])
                facts = _present(_figures(item), verdict_in_words(survey, item), item["override_reason"])
                yield Reason(survey.get_kind_display(), name, url, facts)


def _figures(item: dict[str, Any]) -> str:
    if item.get("risk") is not None:
        return gettext("Rank %(rank)s, with risk %(risk)s and consequence %(consequence)s") % {
            name: format_number(item[name], 3) for name in ("rank", "risk", "consequence")
        }
    if item.get("panel"):
        return gettext("%(agreeing)s of %(panel)s experts agreed (content validity ratio %(cvr)s)") % {
            name: format_number(item[name], 2) for name in ("agreeing", "panel", "cvr")
        }
    return ""
