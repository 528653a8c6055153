"""Common-cause groups. A member fails on its own, or by a cause that takes a given set of members at once."""

import math
from itertools import combinations

import numpy as np

from apps.problems import Problem

from .laws import Value
from .quantities import Quantities
from .tree import CommonCauseGroup
from .validation import FACTOR_SUM_TOLERANCE


def shared_causes(group: CommonCauseGroup) -> list[tuple[str, ...]]:
    """The sets of two or more members that can fail together."""
    if group.model == "beta":
        return [group.members]
    highest = len(group.factors) + (group.model == "mgl")
    return [members for size in range(2, highest + 1) for members in combinations(group.members, size)]


def shares(group: CommonCauseGroup, quantities: Quantities) -> dict[int, Value]:
    """{k: the share of a member's probability that is due to one given cause of exactly k members}."""
    if any(map(quantities.depends_on_time, group.factors)):
        raise Problem(
            "The factors of group %(group)s must not depend on time.", group=group.name, where=group.name
        )
    factors = [quantities.within(quantities.value(factor), 1) for factor in group.factors]
    total = sum(factors)
    sound = all(np.all((factor >= 0) & (factor <= 1)) for factor in factors)
    if group.model in ("alpha", "phi") and not quantities.generator:
        sound = sound and bool(np.all(abs(total - 1) <= FACTOR_SUM_TOLERANCE[group.model]))
    if not sound:
        raise Problem(
            "The factors of group %(group)s must be from 0 to 1; alpha and phi factors must add up to 1.",
            group=group.name,
            where=group.name,
        )
    size = len(group.members)
    if group.model == "beta":
        return {1: 1 - factors[0], size: factors[0]}
    if group.model == "phi":
        return dict(enumerate(factors, 1))
    if group.model == "alpha":  # for tests that are not staggered
        weighted = sum(k * alpha for k, alpha in enumerate(factors, 1))
        return {k: k * alpha / weighted / math.comb(size - 1, k - 1) for k, alpha in enumerate(factors, 1)}
    found, spreading = {}, 1.0
    for k, further in enumerate([*factors, 0.0], 1):
        found[k] = spreading * (1 - further) / math.comb(size - 1, k - 1)
        spreading = spreading * further
    return found
