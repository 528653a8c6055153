"""How a fault's criticality and frequency are measured."""

from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from itertools import pairwise

LEVELS = range(1, 6)


@dataclass(frozen=True)
class Scale:
    level_scores: tuple[float, ...] = (0.1, 0.3, 0.5, 0.7, 0.9)  #: The criticality of each of `LEVELS`.
    window_days: int = 365  #: Over which faults are counted.
    #: Only the level rule uses these two.
    alarp_from_level: int = 2
    intolerable_from_level: int = 4

    def criticality(self, level: int | None, score: float | None) -> float:
        """From whichever of the two an entry has."""
        return self.level_scores[level - 1] if level else score or 0.0

    @cached_property
    def edges(self) -> list[float]:
        """Halfway between the levels' scores as they were typed, so that 0.6 lies exactly on an edge."""
        typed = [Fraction(repr(score)) for score in self.level_scores]
        return [float((lower + higher) / 2) for lower, higher in pairwise(typed)]

    def level_of(self, criticality: float) -> int:
        """The nearest level. A score on an edge takes the higher."""
        return 1 + sum(criticality >= edge for edge in self.edges)
