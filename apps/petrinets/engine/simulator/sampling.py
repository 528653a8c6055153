"""Random streams (SplitMix64, whose state is one word in its owner's record) and the delays they give."""

import math
from typing import Any

import numpy as np

from ..compiling import inlined_step, step
from .layout import EXPONENTIAL, FIXED, LOGNORMAL, SAME_INSTANT, TRIANGULAR, UNIFORM, WEIBULL

_GAMMA = np.uint64(0x9E3779B97F4A7C15)


@inlined_step
def scramble(word: Any) -> Any:
    word = (word ^ (word >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    word = (word ^ (word >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return word ^ (word >> np.uint64(31))


@step
def replication_key(seed: int, replication: int) -> Any:
    return scramble(scramble(np.uint64(seed) + _GAMMA) + np.uint64(replication) * _GAMMA)


@inlined_step
def uniform(owner: Any) -> Any:
    """Strictly between 0 and 1."""
    owner.stream += _GAMMA
    return (np.int64(scramble(owner.stream) >> np.uint64(12)) + 0.5) * 2.0**-52


@inlined_step
def draw_due(transition: Any, now: float) -> float:
    if transition.kind == EXPONENTIAL:
        return now - transition.a * math.log(uniform(transition))
    if transition.kind == FIXED:
        return now + transition.a
    return _draw_other_due(transition, now)


@step
def _draw_other_due(transition: Any, now: float) -> float:
    kind, a, b, c = transition.kind, transition.a, transition.b, transition.c
    u = uniform(transition)
    if kind == WEIBULL:
        return now + a * (-math.log(u)) ** (1 / b)
    if kind == LOGNORMAL:
        normal = math.sqrt(-2 * math.log(u)) * math.cos(2 * math.pi * uniform(transition))
        return now + a * math.exp(b * normal)
    if kind == UNIFORM:
        return now + a + u * (b - a)
    if kind == TRIANGULAR:
        if u * (c - a) < b - a:
            return now + a + math.sqrt(u * (c - a) * (b - a))
        return now + c - math.sqrt((1 - u) * (c - a) * (c - b))
    # A calendar: the first date from now on, other than one on which the transition has fired.
    periods = max(0.0, np.ceil((now * (1 - SAME_INSTANT) - b) / a))
    if b + periods * a <= transition.last_date * (1 + 2 * SAME_INSTANT):
        periods += 1
    return max(now, b + periods * a)
