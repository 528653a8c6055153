"""Where a study stands, and what to do next."""

from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import Any

from django.urls import reverse
from django.utils.translation import gettext

from apps.jobs.analyses import Analysis, analyses_of
from apps.jobs.kinds import KINDS
from apps.jobs.models import Job
from apps.jobs.permissions import start_as
from apps.studies.blocks import Link
from apps.studies.models import Study
from apps.studies.registry import Step, StepState, steps
from apps.studies.wording import labelled

#: The steps that lead from one to the next. The others are there for whoever needs them.
MAIN_LINE = ("assets", "questionnaires", "fault_trees", "fmeca", "strategies", "plans")
#: Where those others lead, if not to the report.
REJOINS_AT = {"life_data": "strategies", "petri_nets": "plans"}


@dataclass(frozen=True)
class Onward:
    label: str
    purpose: str
    url: str
    is_early: bool  #: The step that it follows is not done yet.
    detour: Link | None = None  #: An optional step that is best taken before it.


@dataclass
class Progress:
    study: Study

    @cached_property
    def states(self) -> list[tuple[Step, StepState]]:
        return [(step, step.state(self.study)) for step in steps()]

    @cached_property
    def analyses(self) -> list[Analysis]:
        return [each for kind in KINDS.values() for each in analyses_of(kind, self.study, with_results=False)]

    @cached_property
    def stale(self) -> list[Analysis]:
        """Without those that are already being computed from today's inputs."""
        return [each for each in self.analyses if each.is_stale and not each.is_catching_up]

    @property
    def pending(self) -> list[Job]:
        return [each.latest for each in self.analyses if each.latest and each.is_pending]

    @property
    def failed(self) -> list[Analysis]:
        return [each for each in self.analyses if each.latest and each.latest.state == Job.State.FAILED]

    @property
    def next_step(self) -> Step | None:
        """The first one left unfinished or stale, or else the one after the furthest that is done.

        Whoever has reached a plan without finishing an earlier step has done without it.
        """
        planned = any(step.key == MAIN_LINE[-1] and state == StepState.DONE for step, state in self.states)
        for step, state in self.states:
            if state == StepState.STALE or (state == StepState.STARTED and not planned):
                return step
        line = [(step, state) for step, state in self.states if step.key in MAIN_LINE]
        reached = [index for index, (_, state) in enumerate(line) if state != StepState.EMPTY]
        if reached:
            return line[reached[-1] + 1][0] if reached[-1] + 1 < len(line) else None
        return line[0][0] if self.is_empty else None

    @property
    def is_empty(self) -> bool:
        return all(state == StepState.EMPTY for _, state in self.states)

    @property
    def advice(self) -> Link:
        if step := self.next_step:
            return Link(labelled(step.label, step.purpose), reverse(step.url_name, args=[self.study.slug]))
        return Link(gettext("Hand over the report."), reverse("reports:hand-over", args=[self.study.slug]))

    def onward(self, key: str) -> Onward | None:
        """Where the step with that key leads."""
        known = {step.key: (step, state) for step, state in self.states}
        if key not in known:
            return None
        is_early = known[key][1] != StepState.DONE
        if following := (dict(pairwise(MAIN_LINE)) | REJOINS_AT).get(key):
            step = known[following][0]
            url = reverse(step.url_name, args=[self.study.slug])
            return Onward(str(step.label), str(step.purpose), url, is_early, self._detour(key))
        url = reverse("reports:hand-over", args=[self.study.slug])
        return Onward(gettext("Report and archive"), gettext("Hand over the report."), url, is_early)

    def _detour(self, key: str) -> Link | None:
        """Without a fitted life a part usually has a constant rate, at which no replacement ever pays."""
        step, state = next(pair for pair in self.states if pair[0].key == "life_data")
        if key != "fmeca" or state == StepState.DONE:
            return None
        url = reverse(step.url_name, args=[self.study.slug])
        return Link(gettext("Have failure records? Fit lives first."), url)

    def recompute(self, request: Any) -> list[Job]:
        """Queues whatever is stale and can be computed."""
        return [start_as(request, each.kind, each.subject) for each in self.stale if not each.problem]
