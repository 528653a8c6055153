"""How much a calculation may use. Work is counted, not timed, so a tree that fits once fits always."""

from dataclasses import dataclass

from apps.problems import Problem


class TooComplex(Problem):
    """The tree is sound, but its decision diagram outgrew the budget."""


@dataclass(frozen=True)
class Budget:
    nodes: int  # held at once, about 20 bytes each
    work: int  # node operations in all, a few million a second

    def exceeded(self) -> TooComplex:
        return TooComplex(
            "This tree is too complex to solve exactly within %(nodes)s decision-diagram nodes "
            "and %(work)s operations. Analyse its branches separately, or reduce the events that they share.",
            nodes=f"{self.nodes:,}",
            work=f"{self.work:,}",
        )


INSTANT = Budget(nodes=2**20, work=1_000_000)
FULL = Budget(nodes=2**25, work=400_000_000)
