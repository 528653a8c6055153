"""The survival curve that assumes no distribution: Kaplan-Meier's, or Turnbull's for bracketed failures."""

from dataclasses import dataclass

import numpy as np

from .fitting import Z_95
from .likelihood import Array
from .records import Sample

MAX_TURNBULL_WORK = 30_000_000  # Rounds times records.


@dataclass(frozen=True)
class Survival:
    """The share surviving just after each of `ages`, among parts that reach the earliest entry.

    Turnbull's estimate has no band, and drops at the end of each stretch within which it cannot tell ages
    apart.
    """

    ages: Array
    surviving: Array
    low: Array | None = None
    high: Array | None = None


def estimate_survival(sample: Sample) -> Survival:
    return _turnbull(sample) if sample.bracketed.any() else _kaplan_meier(sample)


def _count_below(values: Array, counts: Array, ages: Array) -> Array:
    order = np.argsort(values)
    return np.concatenate([[0], np.cumsum(counts[order])])[np.searchsorted(values[order], ages)]


def _at_risk(sample: Sample, ages: Array) -> Array:
    """The parts that came under observation before each age and are known to have reached it."""
    return _count_below(sample.entry, sample.count, ages) - _count_below(sample.working, sample.count, ages)


def _kaplan_meier(sample: Sample) -> Survival:
    ages, index = np.unique(sample.failed_by[sample.failed], return_inverse=True)
    failures = np.bincount(index, sample.count[sample.failed])
    at_risk = _at_risk(sample, ages)
    surviving = np.cumprod(1 - failures / at_risk, dtype=np.float64)
    # Greenwood's variance, on the log-log scale so that the band stays between 0 and 1.
    with np.errstate(all="ignore"):
        deviation = np.sqrt(np.cumsum(failures / (at_risk * (at_risk - failures)))) / -np.log(surviving)
        low, high = (np.nan_to_num(surviving ** np.exp(sign * Z_95 * deviation)) for sign in (1, -1))
    # At zero the formula gives nothing, and the curve's last upper bound still holds.
    high = np.minimum.accumulate(np.where(surviving > 0, high, 1.0)) if 0 in surviving else high
    return Survival(ages, surviving, low, high)


def _turnbull(sample: Sample) -> Survival:
    """Shares each bracketed failure among the ages in its bracket, takes the product-limit, and repeats."""
    ages = _innermost_ends(sample)
    size, bracketed = len(ages), sample.bracketed
    exact = np.bincount(
        np.searchsorted(ages, sample.failed_by[sample.exact]), sample.count[sample.exact], size
    )
    first = np.searchsorted(ages, sample.working[bracketed], side="right")
    past = np.searchsorted(ages, sample.failed_by[bracketed], side="right")
    count, known_at_risk = sample.count[bracketed], _at_risk(sample, ages)
    hazard = np.minimum(1 / np.arange(size + 1, 1, -1), 0.5)
    for _ in range(min(20_000, max(100, MAX_TURNBULL_WORK // (size + len(count))))):
        reaching = np.concatenate([[1.0], np.cumprod(1 - hazard)])
        weight = count / np.maximum(reaching[first] - reaching[past], 1e-300)
        covering = np.cumsum(np.bincount(first, weight, size + 1) - np.bincount(past, weight, size + 1))[:-1]
        shared = reaching[:-1] * hazard * np.maximum(covering, 0)
        waiting = np.cumsum(np.bincount(first, count, size)) - (np.cumsum(shared) - shared)
        at_risk = np.maximum(known_at_risk + waiting, 1e-9)
        previous, hazard = hazard, np.clip((exact + shared) / at_risk, 0, 1 - 1e-9)
        if abs(hazard - previous).max() < 1e-9:
            break
    drops = hazard > 1e-6
    return Survival(ages[drops], np.round(np.cumprod(1 - hazard), 8)[drops])


def _innermost_ends(sample: Sample) -> Array:
    """The only ages that need a hazard: exact failures, and each end that directly follows a start."""
    # An entry is an end too, since a hazard just before it does not touch the part that enters.
    ends = np.unique(np.concatenate([sample.failed_by[sample.failed], sample.entry]))
    starts_before = np.searchsorted(np.unique(sample.working[~sample.exact]), ends)
    follows_start = np.diff(starts_before, prepend=0) > 0
    return np.union1d(ends[follows_start], sample.failed_by[sample.exact])
