"""Figures that several strategies have on common random numbers, and which of them can be told apart."""

import math
from dataclasses import asdict, dataclass
from typing import Any

import numpy as np
from scipy.special import stdtrit

from apps.estimates import Estimate

from .outcome import Floats

ROUNDING = 1e-11


@dataclass(frozen=True, eq=False)
class Figures:
    """A figure for each strategy. `deviations[strategy, run]` is how far that run alone would move it.

    For a mean these are the runs less their mean. For a function of means they follow by the chain rule,
    which is the delta method, and the pairing of runs is kept all the way.
    """

    values: Floats
    deviations: Floats

    @classmethod
    def of_means(cls, runs: Floats) -> "Figures":
        means = runs.mean(axis=1)
        return cls(means, runs - means[:, None])

    def through(self, values: Floats, slopes: Floats) -> "Figures":
        """A function of each figure, given its values and slopes."""
        return Figures(values, self.deviations * slopes[:, None])

    def of(self, strategy: int) -> "Figures":
        return Figures(self.values[[strategy]], self.deviations[[strategy]])

    def __sub__(self, other: "Figures") -> "Figures":
        return Figures(self.values - other.values, self.deviations - other.deviations)

    def __mul__(self, factor: float) -> "Figures":
        return Figures(self.values * factor, self.deviations * factor)

    def __truediv__(self, other: "Figures") -> "Figures":
        """NaN where the divisor is 0."""
        divisors = np.where(other.values == 0, np.nan, other.values)
        ratios = self.values / divisors
        return Figures(ratios, (self.deviations - ratios[:, None] * other.deviations) / divisors[:, None])

    def spreads(self) -> Floats:
        """The standard deviation of one run."""
        return np.sqrt(
            np.einsum("ij,ij->i", self.deviations, self.deviations) / (self.deviations.shape[1] - 1)
        )

    def margins(self, confidence: float = 0.975) -> Floats:
        runs = self.deviations.shape[1]
        return stdtrit(runs - 1, confidence) * self.spreads() / math.sqrt(runs)

    def estimates(self, low: float = -math.inf, high: float = math.inf) -> list[dict[str, float] | None]:
        """As JSON: None where a figure has no value. `low` and `high` are the ends of what is possible."""
        return [
            asdict(Estimate(value, max(value - margin, low), min(value + margin, high)))
            if math.isfinite(value + margin)
            else None
            for value, margin in zip(self.values.tolist(), self.margins().tolist(), strict=True)
        ]

    def order(self) -> list[int]:
        """From the least up, without those that have no value."""
        return [int(i) for i in np.argsort(self.values, kind="stable") if np.isfinite(self.values[i])]

    def contenders(self) -> list[int]:
        """The least, then those that the runs cannot tell from it.

        The least of many is flattered by luck, so the 5% is shared among the comparisons (Bonferroni). The
        truly least is then among the contenders at least 95% of the time.
        """
        order = self.order()
        if len(order) < 2:
            return order
        gaps = self - self.of(order[0])
        allowed = gaps.margins(1 - 0.025 / (len(order) - 1)) + ROUNDING * abs(self.values[order[0]])
        return [i for i in order if gaps.values[i] <= allowed[i]]

    def ranking(self) -> dict[str, Any]:
        return {"order": self.order(), "contenders": self.contenders()}
