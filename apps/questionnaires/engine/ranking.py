"""From mean ridits to weights, consequence, risk, rank and stars.

Leading axes of the arrays are replications.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from apps.questionnaires.engine.questionnaire import CONSEQUENCE, FREQUENCY, Questionnaire

TYPED, RESPONDENTS, EQUAL = "typed", "respondents", "equal"
# Figures are rounded to this many decimals before they are compared, so that equal answers tie, and a
# consequence of exactly 0.5 does not pass 0.5 by a rounding error.
DECIMALS = 12


@dataclass(frozen=True)
class StarLimits:
    risk: float = 0.3
    high_consequence: float = 0.6
    raised_consequence: float = 0.5
    least_stars: int = 2  # That an item needs to be selected.


@dataclass(frozen=True)
class Weights:
    values: NDArray[np.float64]
    source: str
    respondents: int


@dataclass(frozen=True)
class Ranking:
    """NaN, and no stars, for an item that lacks answers on a dimension that matters."""

    consequence: NDArray[np.float64]
    risk: NDArray[np.float64]
    rank: NDArray[np.float64]
    stars: NDArray[np.int64]


def weight_shares(scores: NDArray[np.float64]) -> NDArray[np.float64]:
    """Each respondent's scores over their sum; all zero for one who left a blank or gave only zeros."""
    totals = scores.sum(axis=1, keepdims=True)
    return np.divide(scores, totals, out=np.zeros_like(scores), where=totals > 0)


def choose_weights(questionnaire: Questionnaire, scores: NDArray[np.float64]) -> Weights:
    """Typed weights if every consequence has one, else the respondents' mean shares, else equal ones."""
    typed = np.array([np.nan if each.weight is None else each.weight for each in questionnaire.consequences])
    if typed.sum() > 0:
        return Weights(typed / typed.sum(), TYPED, 0)
    shares = weight_shares(scores)
    respondents = int(shares.any(axis=1).sum())
    if respondents:
        return Weights(shares.sum(axis=0) / respondents, RESPONDENTS, respondents)
    return Weights(np.ones(len(typed)) / max(len(typed), 1), EQUAL, 0)


def rank_items(
    questionnaire: Questionnaire,
    mean_ridits: list[NDArray[np.float64]],
    weights: NDArray[np.float64],
    limits: StarLimits,
) -> Ranking:
    """Consequence is the weighted sum of mean ridits, and risk is that times the frequency's."""
    roles = [dimension.role for dimension in questionnaire.dimensions]
    consequences = np.stack(
        [r for r, role in zip(mean_ridits, roles, strict=True) if role == CONSEQUENCE], -1
    )
    shares = weights[..., np.newaxis, :]
    consequence = np.where(shares > 0, consequences * shares, 0.0).sum(axis=-1)
    frequency = mean_ridits[roles.index(FREQUENCY)] if FREQUENCY in roles else np.nan
    risk = consequence * frequency

    severity, danger = consequence.round(DECIMALS), risk.round(DECIMALS)
    risky, high = danger > limits.risk, severity > limits.high_consequence
    raised = severity > limits.raised_consequence
    stars = np.select([np.isnan(risk), risky & high, risky & raised, high], [0, 3, 2, 1], default=0)
    return Ranking(consequence, risk, np.apply_along_axis(_ranks, -1, danger) if risk.size else risk, stars)


def _ranks(risks: NDArray[np.float64]) -> NDArray[np.float64]:
    """1 for the highest; ties share the better rank."""
    return np.where(np.isnan(risks), np.nan, np.searchsorted(np.sort(-risks), -risks) + 1.0)
