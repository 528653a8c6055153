"""The best plan for a goal: by trying every plan where that is quick, or else with a bound on the loss."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from .bounds import Bound, lower_bound
from .choices import Choices, Floats, Indexes
from .exchanges import improve
from .goals import LEAST_LIMIT, Goal

MAX_PLANS = 200_000
MAX_WORK = 300_000_000  # Plans times the size of all the diagrams.
MAX_CELLS = 4_000_000  # Plans times components.


@dataclass(frozen=True)
class Found:
    """`bound` is what no plan can beat: a cost, or a risk. It equals `value` when the plan is proved best."""

    plan: Indexes
    feasible: bool
    value: float
    bound: float

    @property
    def gap(self) -> float:
        return 1 - self.bound / self.value if self.value > self.bound else 0.0


class Search:
    """`capacity` is the number of plans that may be tried one by one."""

    def __init__(self, choices: Choices, capacity: int | None = None) -> None:
        self.choices = choices
        size = sum(
            len(top_event.tree.diagram.nodes) + len(top_event.fixed) for top_event in choices.top_events
        )
        affordable = min(MAX_PLANS, MAX_WORK // max(size, 1), MAX_CELLS // len(choices.costs))
        self.capacity = capacity or max(affordable, 16)
        self.exhaustive = math.prod(map(int, choices.useful.sum(axis=1))) <= self.capacity

    @cached_property
    def everything(self) -> tuple[Indexes, Floats, Floats]:
        """Every useful plan, with its cost and probabilities. For exhaustive searches only."""
        plans, _ = least_penalised(np.where(self.choices.useful, 0.0, np.inf), math.inf, self.capacity)
        return plans, self.choices.cost(plans), self.choices.probabilities(plans)

    def least_risk(self, weights: Floats, budget: float) -> Found:
        """If no plan is within the budget: the cheapest, not feasible."""
        cheapest = self.choices.cheapest
        goal = Goal.least_risk(weights, budget)
        if not self._judged(goal, cheapest).feasible:
            return self._judged(goal, cheapest)
        found = self._solve(goal, [cheapest])
        # Money that the budget leaves over is no reason to pay for what lowers no risk.
        as_safe = Goal(weights[None] / max(found.value, LEAST_LIMIT))
        if self.exhaustive:
            plan = self._solve(as_safe, [found.plan]).plan
        else:
            plan = improve(self.choices, as_safe, found.plan, np.zeros(self.choices.costs.shape))
        value = self._judged(goal, plan).value
        return Found(plan, True, value, value if found.gap == 0 else min(found.bound, value))

    def nearest(self, limits: Floats, known: Sequence[Indexes] = ()) -> Found:
        """The plan whose largest ratio of probability to limit is least. A `bound` above 1 proves that no
        plan is within the limits.
        """
        return self._solve(Goal.nearest(limits), [self.choices.cheapest, self._dearest, *known])

    def least_cost(self, limits: Floats, known: Sequence[Indexes] = ()) -> Found:
        """If no plan is found within the limits: the `nearest`, not feasible."""
        goal = Goal.least_cost(limits)
        starts = [self.choices.cheapest, self._dearest, *known]
        if self._judged(goal, starts[0]).feasible and not self.exhaustive:
            return self._judged(goal, starts[0])
        if not any(self._judged(goal, start).feasible for start in starts):
            nearest = self.nearest(limits, known)
            plan = nearest.plan
            if not self._judged(goal, plan).feasible:
                # Coming nearest on one top event is no reason to overspend on those whose limits can be met.
                reached = np.maximum(limits, self.choices.probabilities(plan[None])[0])
                plan = self._solve(Goal.least_cost(reached), [plan]).plan
            if not self._judged(goal, plan).feasible:
                value = self._judged(Goal.nearest(limits), plan).value
                return Found(plan, False, value, min(nearest.bound, value))
            starts.append(plan)
        return self._solve(goal, starts)

    @cached_property
    def _dearest(self) -> Indexes:
        return np.where(self.choices.useful, self.choices.costs, -np.inf).argmax(axis=1)

    def _best_of(self, goal: Goal, plans: Indexes) -> Indexes:
        return plans[goal.best(self.choices.cost(plans), self.choices.probabilities(plans))].astype(np.intp)

    def _objective(self, goal: Goal, plan: Indexes) -> tuple[bool, float]:
        measures = goal.measures(self.choices.probabilities(plan[None])[0])
        excess, objective, _ = goal.judge(self.choices.cost(plan), measures)
        return not excess, float(objective)

    def _judged(self, goal: Goal, plan: Indexes, bound: float = math.inf) -> Found:
        feasible, objective = self._objective(goal, plan)
        convert = float if goal.budget is None else math.exp
        return Found(plan, feasible, convert(objective), convert(min(bound, objective)))

    def _solve(self, goal: Goal, starts: Sequence[Indexes]) -> Found:
        """One of `starts` meets the constraints, so the answer does."""
        if self.exhaustive:
            plans, costs, probabilities = self.everything
            return self._judged(goal, plans[goal.best(costs, probabilities)].astype(np.intp))
        choices, start = self.choices, self._best_of(goal, np.array(starts))
        bound = lower_bound(choices, goal, start)
        plan = self._best_of(goal, np.array([start, *bound.suggestions]))
        trials = {trial.tobytes(): trial for trial in (plan, *bound.suggestions[-2:])}
        improved = [improve(choices, goal, trial, bound.penalties) for trial in trials.values()]
        return self._tightened(goal, self._best_of(goal, np.array(improved)), bound)

    def _tightened(self, goal: Goal, plan: Indexes, bound: Bound) -> Found:
        """Only a plan whose penalties are under the gap can be better: trying them all proves the best."""
        gap = self._objective(goal, plan)[1] - bound.value
        plans, untried = least_penalised(bound.penalties, gap, self.capacity)
        plan = self._best_of(goal, np.vstack([plan.astype(plans.dtype), plans]))
        value = math.inf if untried == math.inf else bound.value + untried
        if goal.budget is None:
            value = max(value, float(self.choices.cost(self.choices.cheapest)))
        if value < self._objective(goal, plan)[1]:
            plan = improve(self.choices, goal, plan, bound.penalties)
        return self._judged(goal, plan, value)


def least_penalised(penalties: Floats, ceiling: float, capacity: int) -> tuple[Indexes, float]:
    """At most `capacity` plans whose penalties add up to no more than `ceiling`, the lowest first served.

    Also the least sum among those that had to be left out for lack of room: infinity if none was.
    """
    sums, untried, steps = np.zeros(1), math.inf, []
    for row in penalties:
        candidates = np.flatnonzero(np.isfinite(row) & (row <= min(max(ceiling, 0.0), untried)))
        grown = (sums[:, None] + row[candidates]).ravel()
        kept = np.flatnonzero(grown <= min(max(ceiling, 0.0), untried))
        if len(kept) > capacity:
            order = np.argpartition(grown[kept], capacity)
            untried, kept = float(grown[kept[order[capacity]]]), kept[order[:capacity]]
        parents, picked = np.divmod(kept, len(candidates))
        steps.append((parents.astype(np.int32), candidates[picked].astype(np.int16)))
        sums = grown[kept]
    plans, rows = np.empty((len(sums), len(penalties)), dtype=np.int16), np.arange(len(sums))
    for component, (earlier, chosen) in reversed(list(enumerate(steps))):
        plans[:, component], rows = chosen[rows], earlier[rows].astype(np.intp)
    return plans, untried  # type: ignore[return-value]
