"""A diagram's probabilities to about 32 digits, each as the sum of two floats (Dekker's arithmetic).

Importance is a difference of probabilities. Beside a top probability of 0.1, an event that adds 1e-18 would
otherwise have rounding noise for its importance.
"""

import numpy as np
from numba import njit

from .nodes import HIGH, LEVEL, LOW, Floats, Integers


@njit(cache=True)
def _exact_sum(a: float, b: float) -> tuple[float, float]:
    total = a + b
    part = total - a
    return total, (a - (total - part)) + (b - part)


@njit(cache=True)
def _halves(a: float) -> tuple[float, float]:
    spread = 134217729.0 * a
    upper = spread - (spread - a)
    return upper, a - upper


@njit(cache=True)
def _product(a: float, a_rest: float, b: float, b_rest: float) -> tuple[float, float]:
    (a1, a2), (b1, b2) = _halves(a), _halves(b)
    return a * b, (((a1 * b1 - a * b) + a1 * b2 + a2 * b1) + a2 * b2) + (a * b_rest + a_rest * b)


@njit(cache=True, nogil=True)
def precise_values(
    nodes: Integers, conditions: Integers, failed: Floats, working: Floats
) -> tuple[Floats, Floats]:
    """Every reference's probability, and what rounding left out of it."""
    value, rest = np.zeros(2 * len(nodes)), np.zeros(2 * len(nodes))
    value[1] = 1.0
    for variable in range(len(failed)):
        # The smaller of the two has all its digits, and the other is made its exact complement.
        smaller = 2 * variable + 2 + (working[variable] < failed[variable])
        value[smaller] = min(failed[variable], working[variable])
        value[smaller ^ 1], rest[smaller ^ 1] = _exact_sum(1.0, -value[smaller])
    for row in range(len(failed) + 1, len(nodes)):
        yes = 2 * conditions[nodes[row, LEVEL]]
        for sign in range(2):
            low, high = nodes[row, LOW] ^ sign, nodes[row, HIGH] ^ sign
            a, a_rest = _product(value[yes], rest[yes], value[high], rest[high])
            b, b_rest = _product(value[yes + 1], rest[yes + 1], value[low], rest[low])
            total, lost = _exact_sum(a, b)
            value[2 * row + sign], rest[2 * row + sign] = _exact_sum(total, lost + a_rest + b_rest)
    return value, rest
