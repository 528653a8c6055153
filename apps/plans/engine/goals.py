"""What makes one plan better than another."""

import math
from dataclasses import dataclass

import numpy as np

from .choices import Floats

#: A plan that is exactly on a limit or a budget is within it, whatever the last bits of its sums.
ROUNDING = 1e-12
LEAST_RISK = 1e-300
LEAST_LIMIT = 1e-100


@dataclass(frozen=True)
class Goal:
    """Each row of `weights` makes one measure of risk from the top events' probabilities.

    With no budget: the least cost that keeps every measure at or under 1. With one, which may be infinite:
    the least of the largest measure, at no more than that cost. The objective is then that measure's
    logarithm.
    """

    weights: Floats
    budget: float | None = None

    @classmethod
    def least_cost(cls, limits: Floats) -> "Goal":
        return cls(np.diag(1 / np.maximum(limits, LEAST_LIMIT)))

    @classmethod
    def least_risk(cls, weights: Floats, budget: float) -> "Goal":
        return cls(weights[None], budget)

    @classmethod
    def nearest(cls, limits: Floats) -> "Goal":
        return cls(cls.least_cost(limits).weights, math.inf)

    def measures(self, probabilities: Floats) -> Floats:
        return probabilities @ self.weights.T

    def judge(self, costs: Floats, measures: Floats) -> tuple[Floats, Floats, Floats]:
        """By how much each plan breaks the constraints, its objective, and what settles a tie."""
        if self.budget is None:
            return np.maximum(measures - 1 - ROUNDING, 0).sum(axis=-1), costs, measures.sum(axis=-1)
        excess = np.maximum(costs - self.budget * (1 + ROUNDING), 0)
        return excess, np.log(measures.max(axis=-1, initial=LEAST_RISK)), costs

    def best(self, costs: Floats, probabilities: Floats) -> int:
        return int(np.lexsort(self.judge(costs, self.measures(probabilities))[::-1])[0])
