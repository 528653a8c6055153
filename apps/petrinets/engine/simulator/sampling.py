"""Random streams (SplitMix64, whose state is one word in its owner's record) and the delays they give."""

import math
from typing import Any

import numpy as np

from ..compiling import inlined_step, step
from .layout import EXPONENTIAL, FIXED, GAMMA, LOGNORMAL, NORMAL, SAME_INSTANT, TRIANGULAR, UNIFORM, WEIBULL

_STRIDE = np.uint64(0x9E3779B97F4A7C15)


@inlined_step
def scramble(word: Any) -> Any:
    word = (word ^ (word >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    word = (word ^ (word >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return word ^ (word >> np.uint64(31))


@step
def replication_key(seed: int, replication: int) -> Any:
    return scramble(scramble(np.uint64(seed) + _STRIDE) + np.uint64(replication) * _STRIDE)


@inlined_step
def uniform(owner: Any) -> Any:
    """Strictly between 0 and 1."""
    owner.stream += _STRIDE
    return (np.int64(scramble(owner.stream) >> np.uint64(12)) + 0.5) * 2.0**-52


@inlined_step
def exponential(owner: Any) -> float:
    return -math.log(uniform(owner))


@step
def _normal(owner: Any) -> float:
    return math.sqrt(2 * exponential(owner)) * math.cos(2 * math.pi * uniform(owner))


@step
def _gamma(owner: Any, shape: float) -> float:
    """Marsaglia and Tsang's method, which needs a shape of 1 or more and scales down to the others."""
    factor = uniform(owner) ** (1 / shape) if shape < 1 else 1.0
    d = (shape + 1 if shape < 1 else shape) - 1 / 3
    while True:
        x = _normal(owner)
        v = (1 + x / math.sqrt(9 * d)) ** 3
        if v > 0 and -exponential(owner) < x * x / 2 + d * (1 - v + math.log(v)):
            return d * v * factor


@inlined_step
def draw_due(transition: Any, now: float) -> float:
    if transition.kind == EXPONENTIAL:
        # Drawn one ahead, so that the processor works out the logarithm while it files the clock.
        due = now + transition.a * transition.next_exponential
        transition.next_exponential = exponential(transition)
        return due
    if transition.kind == FIXED:
        return now + transition.a
    return _draw_other_due(transition, now)


@step
def _draw_other_due(transition: Any, now: float) -> float:
    kind, a, b, c = transition.kind, transition.a, transition.b, transition.c
    if kind == WEIBULL:
        return now + c + a * exponential(transition) ** (1 / b)
    if kind == LOGNORMAL:
        return now + c + a * math.exp(b * _normal(transition))
    if kind == GAMMA:
        return now + c + a * _gamma(transition, b)
    if kind == NORMAL:
        delay = -1.0
        while delay < 0:
            delay = a + b * _normal(transition)
        return now + delay
    u = uniform(transition)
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
