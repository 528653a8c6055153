from collections.abc import Callable
from dataclasses import dataclass


def _ignore(fraction: float) -> None:
    pass


@dataclass(frozen=True)
class Part:
    """One of the `count` parts of a job. Every part gets the job's one seed."""

    index: int = 0
    count: int = 1
    seed: int = 1
    report: Callable[[float], None] = _ignore  #: Takes how much of this part is done, from 0 to 1.

    def share_of(self, total: int) -> range:
        """This part's stretch of `total` replications."""
        return range(total * self.index // self.count, total * (self.index + 1) // self.count)
