"""Risk priority numbers, and criticality by MIL-STD-1629A. With an input missing, a result is None."""

import math
from collections import defaultdict
from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass
from itertools import accumulate

# Three thirds typed as 0.333 pass; a mode of 1% left out does not.
ALPHA_TOLERANCE = 0.005


def reaches(value: float, edge: float) -> bool:
    """An edge belongs to what lies above it, though a computed 0.8 may arrive as 0.7999999999999999."""
    return value >= edge * (1 - 1e-12)


def _product(*factors: float | None) -> float | None:
    known = [factor for factor in factors if factor is not None]
    return math.prod(known) if len(known) == len(factors) else None


def risk_priority_number(
    severity: float | None, occurrence: float | None, detection: float | None
) -> float | None:
    return _product(severity, occurrence, detection)


def mode_criticality(
    beta: float | None, alpha: float | None, rate: float | None, time: float | None
) -> float | None:
    """Cm: the expected number of failures in this mode that have the stated effect."""
    return _product(beta, alpha, rate, time)


@dataclass(frozen=True)
class ItemCriticality:
    item: Hashable
    severity: str
    criticality: float | None  # Cr, over the modes that have a Cm.
    modes: int
    unscored: int  # While any mode lacks its Cm, Cr is only a lower bound.


def item_criticalities(modes: Iterable[tuple[Hashable, str, float | None]]) -> list[ItemCriticality]:
    """From each mode's item, severity class and Cm. Classes are never added together."""
    groups: defaultdict[tuple[Hashable, str], list[float | None]] = defaultdict(list)
    for item, severity, criticality in modes:
        if severity:
            groups[item, severity].append(criticality)
    results = []
    for (item, severity), values in groups.items():
        known = [value for value in values if value is not None]
        total = math.fsum(known) if known else None
        results.append(ItemCriticality(item, severity, total, len(values), len(values) - len(known)))
    return results


def unbalanced_alphas(modes: Iterable[tuple[Hashable, str, float | None]]) -> dict[Hashable, float]:
    """From each mode's item, operating phase and alpha: the sum for each item whose alphas do not make 1.

    An item that is analysed once for each phase passes if they make 1 in every phase.
    """
    sums: defaultdict[Hashable, defaultdict[str, float]] = defaultdict(lambda: defaultdict(float))
    for item, phase, alpha in modes:
        sums[item][phase] += alpha or 0

    def is_whole(total: float) -> bool:
        return reaches(ALPHA_TOLERANCE, abs(total - 1))

    return {
        item: sum(phases.values())
        for item, phases in sums.items()
        if not is_whole(sum(phases.values())) and not all(map(is_whole, phases.values()))
    }


def cumulative_shares(values: Sequence[float]) -> list[float]:
    """The line of a Pareto chart, for values in falling order."""
    total = math.fsum(values)
    return [min(running / total, 1) if total else 0 for running in accumulate(values)]
