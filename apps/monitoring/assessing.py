"""Today's thresholds of a study's factors, from their own figures, the survey and the policy."""

from functools import cached_property
from typing import Any

from apps.monitoring.engine import thresholds as engine
from apps.monitoring.models import ASPECTS, SCORE_FIELDS, Policy, RiskFactor
from apps.problems import Problem
from apps.questionnaires.engine.labels import plain
from apps.questionnaires.factor_scores import FactorScores, factor_scores
from apps.studies.models import Study


class Assessor:
    def __init__(self, study: Study) -> None:
        self.policy = Policy.of(study)
        self.probability = engine.accident_probability(
            self.policy.accident_rate, self.policy.days_between_checks
        )

    @cached_property
    def surveyed(self) -> dict[str, FactorScores]:
        return factor_scores(self.policy.survey) if self.policy.survey else {}

    def linked(self, factor: RiskFactor, field: str) -> float | None:
        """What applies while the factor leaves this field blank."""
        aspect, _, figure = field.partition("_")
        if aspect not in ASPECTS:
            return getattr(self.policy, field)
        scores = getattr(self.surveyed.get(factor.code), aspect, None)
        return scores and (scores.mean if figure == "mean" else scores.deviation)

    def value(self, factor: RiskFactor, field: str) -> Any:
        typed = getattr(factor, field)
        return self.linked(factor, field) if typed is None else typed

    def namesake(self, factor: RiskFactor) -> str:
        """The survey's item that gives the factor scores, if it shares the code and not the name."""
        item = self.surveyed.get(factor.code)
        is_linked = any(getattr(factor, field) is None for field in SCORE_FIELDS)
        return item.name if item and is_linked and plain(item.name) != plain(factor.name) else ""

    def scores(self, factor: RiskFactor) -> list[engine.Score]:
        found = []
        for aspect, label in ASPECTS.items():
            mean, deviation = self.value(factor, f"{aspect}_mean"), self.value(factor, f"{aspect}_sd")
            if mean is None:
                raise Problem(
                    "“%(aspect)s” has no score. Type its mean and deviation, or get them from a survey.",
                    aspect=label,
                )
            if deviation is None:
                raise Problem(
                    "“%(aspect)s” has no deviation. A single expert gives none: ask at least two, or type "
                    "one.",
                    aspect=label,
                )
            found.append(engine.Score(mean, deviation))
        return found

    def thresholds(self, factor: RiskFactor, k: float | None = None) -> engine.Thresholds:
        """Raises `Problem` while the factor's scores are incomplete."""
        k = self.value(factor, "k") if k is None else k
        scale = (self.policy.least_score, self.policy.most_score)
        baseline = (self.value(factor, "baseline_criticality"), self.value(factor, "baseline_frequency"))
        return engine.Thresholds(
            engine.risk_gradient(self.scores(factor), k, self.probability, *scale),
            engine.risk_magnitude(*baseline),
        )
