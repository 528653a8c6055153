"""A worksheet's rows with their links followed, their scores and the state of their decisions.

Nothing here is stored, so nothing can be out of date. The grid, the charts, the exports and the API all read
it.
"""

from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from django.db import models
from django.utils.translation import gettext_lazy as _

from apps.fmeca.engine import decision, scoring
from apps.fmeca.engine.matrix import Grade
from apps.fmeca.engine.ranking import SCORES
from apps.fmeca.links import Links, links_of
from apps.fmeca.models import Answer, FailureMode, Task, Worksheet
from apps.problems import Problem
from apps.studies.models import Study

# Beyond this many, it is quicker to read the whole worksheet's than to list their ids.
FEW_ROWS = 200


class Status(models.TextChoices):
    UNDECIDED = "undecided", _("Undecided")
    STARTED = "started", _("In progress")
    REVIEW = "review", _("Needs review")
    DECIDED = "decided", _("Decided")


@dataclass(frozen=True)
class Score:
    severity: Any = None  #: A code of the matrix, or a number under RPN.
    likelihood: Any = None
    grade: Grade | None = None
    value: float | None = None  #: The RPN, or Cm.
    priority: bool = False
    high_severity: bool = False

    @property
    def critical(self) -> bool:
        return self.priority or self.high_severity


@dataclass
class Assessed:
    mode: FailureMode
    links: Links
    answers: dict[str, str]
    task: Task | None
    item_key: Hashable

    def value(self, name: str, after: bool = False) -> Any:
        """What applies: the revised value if asked for, else the typed one, else the linked one."""
        if after and (revised := getattr(self.mode, f"{name}_after", None)) not in (None, ""):
            return revised
        typed = getattr(self.mode, name)
        return getattr(self.links, name, typed) if typed in (None, "") else typed

    @cached_property
    def score(self) -> Score:
        return self._score(after=False)

    @cached_property
    def score_after(self) -> Score | None:
        """None until a revised value is given. One that is left blank stays as it was."""
        revised = any(
            getattr(self.mode, f"{name}_after") not in (None, "") for name in revisable(self.mode.worksheet)
        )
        return self._score(after=True) if revised else None

    def _score(self, after: bool) -> Score:
        worksheet = self.mode.worksheet
        if worksheet.uses_rpn:
            severity, occurrence, detection = (self.value(name, after) for name in SCORES)
            rpn = scoring.risk_priority_number(severity, occurrence, detection)
            high = severity is not None and severity >= worksheet.high_severity
            priority = scoring.reaches(rpn or 0, worksheet.priority_rpn)
            return Score(severity, occurrence, None, rpn, priority, high)
        matrix, severity, beta = (
            worksheet.risk_matrix,
            self.value("severity", after),
            self.value("beta", after),
        )
        likelihood = matrix.band(beta) if matrix.axis == "beta" else self.value("likelihood", after)
        grade = matrix.grade(severity, likelihood)
        criticality = None
        if worksheet.uses_criticality:
            factors = (self.value(name, after) for name in ("alpha", "rate", "operating_time"))
            criticality = scoring.mode_criticality(beta, *factors)
        priority = grade is not None and grade.priority
        return Score(
            severity or None, likelihood or None, grade, criticality, priority, matrix.is_high(severity)
        )

    @property
    def mtbf(self) -> float | None:
        """Of this mode, which is its share of the item's failures."""
        rate, alpha = self.value("rate"), self.mode.alpha
        mode_rate = (rate or 0) * (1 if alpha is None else alpha)
        return 1 / mode_rate if mode_rate > 1e-300 else None

    @cached_property
    def refusal(self) -> Problem | None:
        """Why a task that was once allowed no longer is, since an answer or a score has changed."""
        return decision.refusal(self.task.choice(), self.answers, self.score.critical) if self.task else None

    @cached_property
    def warnings(self) -> list[str]:
        if not self.task:
            return []
        found = decision.warnings(self.task.choice(self.mtbf), self.answers, self.value("pattern"))
        return [*found, "part_time"] if self.task.interval and self.links.share_in_use else found

    @property
    def status(self) -> Status:
        if self.task:
            return Status.REVIEW if self.refusal else Status.DECIDED
        return Status.STARTED if self.answers else Status.UNDECIDED


def revisable(worksheet: Worksheet) -> Sequence[str]:
    """The inputs of the worksheet's score that an action can change."""
    if worksheet.uses_rpn:
        return SCORES
    names = [
        "severity",
        worksheet.risk_matrix.axis,
        *(["beta", "rate"] if worksheet.uses_criticality else []),
    ]
    return list(dict.fromkeys(names))


def folded(name: str) -> str:
    return " ".join(name.casefold().split())


class Items:
    """Rows are of one item if they show the same name, typed or linked. Two assets of one name stay apart."""

    def __init__(self, worksheets: Iterable[int]) -> None:
        linked = FailureMode.objects.filter(worksheet__in=worksheets, item="", linked_asset__isnull=False)
        self.assets: dict[tuple[int, str], set[int]] = {}
        for worksheet, asset, name in (
            linked.order_by().values_list("worksheet", "linked_asset", "linked_asset__name").distinct()
        ):
            self.assets.setdefault((worksheet, folded(name)), set()).add(asset)

    def key(self, worksheet: int, asset: int | None, item: str) -> Hashable:
        name = folded(item)
        namesakes = self.assets.get((worksheet, name), set())
        if not name or asset in namesakes:
            return asset
        return next(iter(namesakes)) if len(namesakes) == 1 else name


def assess(modes: Sequence[FailureMode]) -> list[Assessed]:
    """For modes of one study, in a fixed number of queries."""
    chosen: dict[str, Any] = {"mode__in": [mode.pk for mode in modes]}
    if len(modes) > FEW_ROWS:
        chosen = {"mode__worksheet__in": {mode.worksheet_id for mode in modes}}
    answers: dict[int, dict[str, str]] = {}
    for mode_id, question, answer in Answer.objects.filter(**chosen).values_list(
        "mode", "question", "answer"
    ):
        answers.setdefault(mode_id, {})[question] = answer
    tasks = {task.mode_id: task for task in Task.objects.filter(**chosen)}
    items = Items({mode.worksheet_id for mode in modes})
    return [
        Assessed(
            mode,
            links,
            answers.get(mode.pk, {}),
            tasks.get(mode.pk),
            items.key(mode.worksheet_id, mode.linked_asset_id, mode.item),
        )
        for mode, links in zip(modes, links_of(modes), strict=True)
    ]


def assess_worksheets(
    study: Study, worksheets: Iterable[Worksheet]
) -> list[tuple[Worksheet, list[Assessed]]]:
    by_id = {worksheet.pk: worksheet for worksheet in worksheets}
    rows: dict[int, list[Assessed]] = {pk: [] for pk in by_id}
    modes = list(FailureMode.objects.filter(worksheet__in=list(by_id)))
    for worksheet in by_id.values():
        worksheet.study = study
    for mode in modes:
        mode.study, mode.worksheet = study, by_id[mode.worksheet_id]
    for row in assess(modes):
        rows[row.mode.worksheet_id].append(row)
    return [(worksheet, rows[pk]) for pk, worksheet in by_id.items()]


def assess_study(study: Study) -> list[tuple[Worksheet, list[Assessed]]]:
    return assess_worksheets(study, Worksheet.objects.filter(study=study))


def assess_worksheet(worksheet: Worksheet) -> list[Assessed]:
    return assess_worksheets(worksheet.study, [worksheet])[0][1]


def unbalanced_items(worksheet: Worksheet) -> dict[Hashable, float]:
    """The sum of alphas of each item where it is not 1."""
    rows = worksheet.modes.values_list("linked_asset", "item", "phase", "alpha")
    items = Items([worksheet.pk])
    keyed = [(items.key(worksheet.pk, asset, item), phase, alpha) for asset, item, phase, alpha in rows]
    return scoring.unbalanced_alphas(row for row in keyed if row[0] is not None)
