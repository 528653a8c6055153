"""The strategies that a calendar allows one component, simulated so that noise neither chooses nor flatters.

Every candidate meets the same random numbers. A first set of runs draws up a shortlist and makes the choice.
A second, fresh set gives every figure that is reported.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import product
from typing import Any, NamedTuple

from apps.strategies.engine import RUN_TO_FAILURE, Outcome, Part, Policy, lives_per_run, simulate

from .choices import Floats

#: Standard errors. Wider than a 95% interval, since the luckiest of many candidates is the one looked at.
MARGIN = 3.0
FEWEST_RUNS, MOST_RUNS = 40, 50_000


class Candidate(NamedTuple):
    """The checks, by name, at which the part is inspected and replaced."""

    inspection: str | None
    replacement: str | None
    policy: Policy


def candidates_on(checks: Sequence[dict[str, Any]], part: Part, today: Policy) -> list[Candidate]:
    """Fewest tasks first. A policy's interval runs from the end of a task, and a check's from its start.

    Where today's intervals are those of checks, today's strategy is a candidate too, just as it was typed, so
    that carrying on as before is a choice. It comes before its twin on the calendar.
    """
    basis = today.replacement_basis
    named = {None: None, **{check["interval"]: check["name"] for check in reversed(checks)}}
    todays = tuple(
        named.get(interval, "") for interval in (today.inspection_interval, today.replacement_interval)
    )

    def options(duration: float) -> list[tuple[str | None, float | None]]:
        usable = [check for check in checks if duration < check["interval"] < part.horizon]
        return [(None, None), *((check["name"], check["interval"] - duration) for check in usable)]

    can_find = part.detection > 0 and (part.hidden or part.pf_interval > 0)
    inspections = options(part.inspection_time if can_find else math.inf)
    replacements = options(part.replacement_time if basis == "calendar" else 0.0)
    found = [
        Candidate(inspection, replacement, Policy(between_inspections, between_replacements, basis))
        for (inspection, between_inspections), (replacement, between_replacements) in product(
            inspections, replacements
        )
    ]
    as_typed = [
        each._replace(policy=today) for each in found if each[:2] == todays and not _same(each.policy, today)
    ]
    return sorted([*as_typed, *found], key=lambda candidate: len(candidate.policy.intervals))


def runs_for(part: Part, lives: int) -> int:
    return min(
        max(math.ceil(lives / max(lives_per_run(part, RUN_TO_FAILURE) - 1, 1e-9)), FEWEST_RUNS), MOST_RUNS
    )


@dataclass(frozen=True)
class Series:
    """A figure in each run. `grain` is what one more failure in all the runs would add to its mean.

    Runs that happen to hold no failure, or the same ones, show no scatter. The grain keeps that from passing
    for certainty.
    """

    runs: Floats
    grain: float

    @property
    def mean(self) -> float:
        return float(self.runs.mean()) or self.grain / 2

    @property
    def variance(self) -> float:
        """Of the mean."""
        return float(self.runs.var(ddof=1)) / len(self.runs) + self.grain**2

    def variance_from(self, other: "Series") -> float:
        """Of the difference between the two means, taken run by run."""
        return 0.0 if other is self else Series(self.runs - other.runs, max(self.grain, other.grain)).variance

    def is_clearly_under(self, other: "Series") -> bool:
        return other.mean - self.mean > MARGIN * math.sqrt(self.variance_from(other))


class Figure(NamedTuple):
    """A mean, the variance of that mean, and the variance of its difference from today's."""

    mean: float
    variance: float
    variance_from_today: float

    @classmethod
    def of(cls, series: Series, today: Series) -> "Figure":
        return cls(series.mean, series.variance, series.variance_from(today))


class Trial(NamedTuple):
    """Cost per year of one part, exposure as the fault trees take it, and the work per year."""

    cost: Series
    exposure: Series
    work: dict[str, dict[str, float]]


class Assessed(NamedTuple):
    """Figures for the choice, then fresh ones for the report."""

    candidate: Candidate
    screened_cost: Figure
    screened_exposure: Figure
    cost: Figure
    exposure: Figure
    work: dict[str, dict[str, float]]


class Shortlist(NamedTuple):
    today: Assessed
    candidates: list[Assessed]
    tried: int
    runs: int


def draw_up(
    part: Part,
    today: Policy,
    candidates: list[Candidate],
    *,
    runs: int,
    seed: int,
    first_run: int = 0,
    monotone: bool = True,
    report: Callable[[float], None] = lambda fraction: None,
) -> Shortlist:
    """Takes twice `runs` from `first_run` on. `monotone` says that fewer failures can never raise a risk."""

    def trials(chosen: list[Candidate], stage: int) -> tuple[Trial, list[Trial]]:
        def trial(policy: Policy) -> Trial:
            return _trial(simulate(part, policy, runs, seed, first_run + stage * runs), policy)

        todays, found = trial(today), []
        for candidate in chosen:
            found.append(todays if _same(candidate.policy, today) else trial(candidate.policy))
            report((stage + len(found) / len(chosen)) / 2)
        return todays, found

    def figures(trial: Trial, todays: Trial) -> tuple[Figure, Figure]:
        return Figure.of(trial.cost, todays.cost), Figure.of(trial.exposure, todays.exposure)

    screened_today, screened = trials(candidates, 0)
    kept = _distinct(candidates, screened, screened_today, monotone)
    first = [
        figures(trial, screened_today) for trial in (screened_today, *(screened[index] for index in kept))
    ]
    del screened
    shortlisted = [candidates[index] for index in kept]
    fresh_today, fresh = trials(shortlisted, 1)
    everything = zip([Candidate(None, None, today), *shortlisted], first, [fresh_today, *fresh], strict=True)
    assessed = [
        Assessed(each, *before, *figures(trial, fresh_today), trial.work)
        for each, before, trial in everything
    ]
    return Shortlist(assessed[0], assessed[1:], len(candidates), runs)


def _same(one: Policy, other: Policy) -> bool:
    return one == other or (one.replacement_interval is None and one.intervals == other.intervals)


def _distinct(candidates: list[Candidate], trials: list[Trial], today: Trial, monotone: bool) -> list[int]:
    """Cheapest first, those that earn their tasks and their cost by more than noise could account for."""

    def safer(index: int, other: int) -> bool:
        mine, theirs = trials[index].exposure, trials[other].exposure
        return mine.is_clearly_under(theirs) or (not monotone and theirs.is_clearly_under(mine))

    def earns_its_tasks(index: int) -> bool:
        inspection, replacement, _ = candidates[index]
        lesser = ((inspection, None), (None, replacement), (None, None))
        simpler = {position[tasks] for tasks in lesser if tasks in position} - {index}
        cost = trials[index].cost
        return all(safer(index, other) or cost.is_clearly_under(trials[other].cost) for other in simpler)

    # Today's twin takes its place here. Its tasks come round slightly sooner, like those of every other
    # candidate, and a second task must not get the credit for that.
    position = {candidate[:2]: index for index, candidate in enumerate(candidates)}
    kept: list[int] = []
    for index in sorted(range(len(candidates)), key=lambda index: trials[index].cost.mean):
        # Today's is the one candidate that is known, free of noise, to be no riskier than today.
        if trials[index] is today or (earns_its_tasks(index) and all(safer(index, other) for other in kept)):
            kept.append(index)
    return kept


def _trial(outcome: Outcome, policy: Policy) -> Trial:
    part, runs = outcome.part, len(outcome.exposure)
    per_year = part.year / part.horizon
    waits = (
        part.horizon,
        policy.replacement_interval,
        policy.inspection_interval if part.detection else None,
    )
    time_failed = min(wait for wait in waits if wait) + part.replacement_time

    def task(count: str, duration: float, *costs: str) -> dict[str, float]:
        times, cost = outcome.mean(count) * per_year, sum(map(outcome.mean, costs)) * per_year
        return {"times": times, "labour_time": times * duration, "cost": cost}

    return Trial(
        Series(outcome.runs["cost"] * per_year, (part.spare_cost + part.failure_cost) * per_year / runs),
        Series(outcome.exposure, (time_failed if part.hidden else 1) / part.horizon / runs),
        {
            "inspection": task("inspections", part.inspection_time, "inspection_cost"),
            "scheduled": task("scheduled_replacements", part.replacement_time, "scheduled_cost"),
            "condition": task("condition_replacements", part.replacement_time, "condition_cost"),
            "corrective": task("corrective_replacements", part.replacement_time, "corrective_cost"),
            "losses": task("failures", 0.0, "failure_cost", "downtime_cost"),
        },
    )
