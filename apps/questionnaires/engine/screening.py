"""Content validity: do enough experts find an item worth keeping?"""

import math
from dataclasses import dataclass
from fractions import Fraction
from functools import cache
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray
from scipy.special import stdtrit

LAWSHE, EXACT, MEAN_SCORE = "lawshe", "exact", "mean_score"

# Panel size, and the least ratio in hundredths. The rise from 8 to 9 experts is in Lawshe's table.
LAWSHE_TABLE = (
    (5, 99), (7, 99), (8, 75), (9, 78), (10, 62), (11, 59), (12, 56), (13, 54), (14, 51), (15, 49),
    (20, 42), (25, 37), (30, 33), (35, 31), (40, 29),
)  # fmt: skip


@dataclass(frozen=True)
class Verdict:
    """`passes` is None where too few answered for the rule to say."""

    value: float | None
    threshold: float | None
    passes: bool | None


@dataclass(frozen=True)
class Scores:
    count: int
    mean: float | None
    deviation: float | None  # The sample deviation, which takes two answers.


def content_validity_ratio(agreeing: int, panel: int) -> float | None:
    """(n_e - N/2) / (N/2), where N leaves out those with no opinion."""
    return (2 * agreeing - panel) / panel if panel else None


def lawshe(agreeing: int, panel: int) -> Verdict:
    """The ratio, rounded to two decimals, against Lawshe's table; the exact rule past its end."""
    ratio = content_validity_ratio(agreeing, panel)
    if panel < LAWSHE_TABLE[0][0]:
        return Verdict(ratio, None, None)
    for (size, least), (next_size, next_least) in pairwise(LAWSHE_TABLE):
        if panel <= next_size:
            threshold = least + Fraction((next_least - least) * (panel - size), next_size - size)
            hundredths = math.floor(Fraction(100 * (2 * agreeing - panel), panel) + Fraction(1, 2))
            return Verdict(ratio, float(threshold / 100), hundredths >= threshold)
    return exact(agreeing, panel)


@cache
def least_agreeing(panel: int) -> int | None:
    """The least k with P(Binomial(panel, 1/2) >= k) <= 0.05; None if even unanimity could be chance."""
    from scipy.stats import binom  # A second to import, which most commands can do without.

    least = int(binom.isf(0.05, panel, 0.5)) + 1 if panel else 1
    return least if least <= panel else None


def exact(agreeing: int, panel: int) -> Verdict:
    """Ayre and Scally's rule. It compares counts; the threshold is only shown as a ratio."""
    ratio = content_validity_ratio(agreeing, panel)
    least = least_agreeing(panel)
    if least is None:
        return Verdict(ratio, None, None)
    return Verdict(ratio, content_validity_ratio(least, panel), agreeing >= least)


def summarise(counts: NDArray[np.int64], scores: NDArray[np.float64]) -> Scores:
    count = int(counts.sum())
    if count == 0:
        return Scores(0, None, None)
    mean = float(counts @ scores) / count
    if count == 1:
        return Scores(1, mean, None)
    return Scores(count, mean, math.sqrt(float(counts @ (scores - mean) ** 2) / (count - 1)))


def mean_score(scores: Scores, threshold: float, confidence: float) -> Verdict:
    """The lower end of the mean's two-sided t interval against the threshold."""
    if scores.mean is None or scores.deviation is None:
        return Verdict(None, threshold, None)
    quantile = float(stdtrit(scores.count - 1, (1 + confidence) / 2))
    lower = scores.mean - quantile * scores.deviation / math.sqrt(scores.count)
    return Verdict(lower, threshold, round(lower, 12) >= threshold)
