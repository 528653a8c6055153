"""Risk gradient (RG), risk magnitude (RM), and the thresholds of the level of risk (LoR) that they give."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

from apps.monitoring.engine.scale import Scale
from apps.problems import Problem

Rule = Literal["published", "magnitude", "level"]
Region = Literal["acceptable", "alarp", "intolerable"]

#: An entry that equals the baseline lies on the threshold, and rounding must not push it over.
EDGE = 1e-12


@dataclass(frozen=True)
class Score:
    mean: float
    deviation: float


@dataclass(frozen=True)
class Gradient:
    low: float
    high: float

    @property
    def middle(self) -> float:
        return (self.low + self.high) / 2


@dataclass(frozen=True)
class Thresholds:
    gradient: Gradient
    baseline_magnitude: float

    @property
    def low(self) -> float:
        return self.baseline_magnitude * self.gradient.low / self.gradient.middle

    @property
    def high(self) -> float:
        return self.baseline_magnitude * self.gradient.high / self.gradient.middle

    def status_line(self, rule: Rule, magnitude: float) -> float:
        """Under the published rule, the entry's own upper level of risk; under the others, its magnitude."""
        return Thresholds(self.gradient, magnitude).high if rule == "published" else magnitude

    def region(self, rule: Rule, scale: Scale, criticality: float, frequency: float) -> Region:
        if rule == "level":
            level = scale.level_of(criticality)
            if level >= scale.intolerable_from_level:
                return "intolerable"
            return "alarp" if level >= scale.alarp_from_level else "acceptable"
        status = self.status_line(rule, risk_magnitude(criticality, frequency))
        if status > self.high * (1 + EDGE):
            return "intolerable"
        return "acceptable" if status < self.low * (1 - EDGE) else "alarp"


def accident_probability(rate_per_day: float, days_between_checks: float) -> float:
    return -math.expm1(-rate_per_day * days_between_checks)


def risk_gradient(
    scores: Sequence[Score], k: float, probability: float, least: float = 0.0, most: float = 1.0
) -> Gradient:
    """sqrt(sum (x - least)^2 + P^2) / sqrt(sum (most - least)^2 + 1), at each mean -/+ k deviations."""
    if not all(least <= score.mean <= most for score in scores):
        raise Problem(
            "A mean score lies off the scale, which runs from %(least)s to %(most)s.", least=least, most=most
        )
    longest = math.sqrt(len(scores) * (most - least) ** 2 + 1)

    def distance(deviations: float) -> float:
        offsets = (max(score.mean + deviations * score.deviation - least, 0.0) for score in scores)
        return math.hypot(*offsets, probability) / longest

    gradient = Gradient(distance(-k), distance(k))
    if gradient.middle == 0:
        raise Problem("The scores and the accident probability are all zero, so there is no risk gradient.")
    return gradient


def risk_magnitude(criticality: float, frequency: float) -> float:
    """sqrt(C^2 + F^2) / sqrt(2), with both from 0 to 1."""
    return math.hypot(criticality, frequency) / math.sqrt(2)
