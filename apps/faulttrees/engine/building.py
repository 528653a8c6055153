"""From a graph to its diagram: module by module, with several variable orders racing on each."""

import math
from collections.abc import Callable

import numpy as np

from .bdd import Construction, count_steps
from .budget import Budget
from .diagram import Diagram
from .graph import FALSE, TRUE, Graph
from .modules import Circuit, split
from .nodes import BOTTOM, HIGH, LEVEL, LOW, Integers
from .ordering import ORDERS

Progress = Callable[[float], object]

FIRST_SLICE = 5_000
SLICE_PER_STEP = 4
LONGEST_SLICE = 5_000_000
LEADERS_EDGE = 3
GREATEST_HANDICAP = 64


def build(
    graph: Graph, root: int, budget: Budget, every_gate: bool = False, progress: Progress | None = None
) -> tuple[Diagram, dict[int, int]]:
    """The diagram, and the reference of each graph node that it holds: the root, or every gate."""
    parts = _Parts(graph.variable_count)
    race = _Race(budget, progress)
    for module in split(graph, root):
        top = module.gates[-1]
        if (
            len(module.gates) == 1
            and graph.is_and(top)
            and all(parts.known[leaf] > 1 for leaf in module.leaves)
        ):
            parts.add_conjunction(top, graph.inputs[top])
            continue
        circuit = module.circuit(graph, parts.known)
        gates = module.gates if every_gate else [top]
        wanted = np.arange(len(circuit.minimum) - len(gates), len(circuit.minimum), dtype=np.int32)
        parts.add_built(race.run(circuit, wanted), module.leaves, gates)
        if parts.size > budget.nodes:
            raise budget.exceeded()
    nodes, conditions = np.concatenate(parts.blocks), np.array(parts.conditions, np.int32)
    return Diagram(graph.variable_count, nodes, conditions, parts.reference(root)), parts.known


class _Parts:
    """The modules' diagrams so far, renumbered to lie end to end."""

    def __init__(self, variable_count: int) -> None:
        self.size = variable_count + 1
        self.known = {node: 2 * node for node in range(self.size)}
        self.blocks = [np.tile(np.array([BOTTOM, 0, 0], np.int32), (self.size, 1))]
        self.conditions: list[int] = []

    def reference(self, literal: int) -> int:
        return self.known[literal >> 1] ^ (literal & 1)

    def add_conjunction(self, gate: int, inputs: tuple[int, ...]) -> None:
        """Most modules are one AND or OR, whose diagram is a chain in any order."""
        references = [self.reference(literal) for literal in inputs]
        nodes: list[tuple[int, int, int]] = []
        rest = TRUE
        for level, reference in reversed(list(enumerate(references, len(self.conditions)))):
            low, high = (rest, FALSE) if reference & 1 else (FALSE, rest)
            sign = low & 1
            rest = 2 * (self.size + len(nodes)) + sign
            nodes.append((level, low ^ sign, high ^ sign))
        self.known[gate] = rest
        self._append(np.array(nodes, np.int32), [reference >> 1 for reference in references])

    def add_built(self, construction: Construction, leaves: list[int], gates: list[int]) -> None:
        nodes, roots = construction.finish()
        nodes = nodes[1:]
        nodes[:, LEVEL] += len(self.conditions)
        for references in (nodes[:, LOW], nodes[:, HIGH], roots):
            np.add(references, 2 * (self.size - 1), out=references, where=references > TRUE)
        self.known.update(zip(gates, roots.tolist(), strict=True))
        self._append(
            nodes, [self.known[leaves[index]] >> 1 for index in np.argsort(construction.levels[1:]).tolist()]
        )

    def _append(self, nodes: Integers, conditions: list[int]) -> None:
        self.blocks.append(nodes)
        self.conditions += conditions
        self.size += len(nodes)


class _Race:
    """Orders take turns in growing slices, and the first to finish wins.

    All take the gates in one sequence, so they can be compared at the same gate. The one furthest on gets
    most of the work; the more another has spent to get where it is, the less it gets. None is starved, since
    leaders do stall.
    """

    def __init__(self, budget: Budget, progress: Progress | None) -> None:
        self.budget = budget
        self.progress = progress
        self.work = 0

    def run(self, circuit: Circuit, wanted: Integers) -> Construction:
        if count_steps(circuit) > self.budget.nodes:
            raise self.budget.exceeded()
        runners: list[Construction] = []
        untried = iter(ORDERS)
        while self.work < self.budget.work:
            if order := next(untried, None):
                runners.append(runner := Construction(circuit, order(circuit), wanted))
            elif runners:
                runner = min(runners, key=lambda each: each.work * _handicap(each, runners))
            else:
                break
            before = runner.work
            turn = min(
                max(FIRST_SLICE, len(runner.steps) * SLICE_PER_STEP, before // 3),
                LONGEST_SLICE,
                self.budget.work - self.work,
            )
            room = self.budget.nodes - sum(other.capacity for other in runners if other is not runner)
            fits = runner.advance(before + turn, room)
            self.work += runner.work - before
            if runner.done:
                return runner
            if not fits:
                runners.remove(max(runners, key=lambda each: _handicap(each, runners)))
            if self.progress:
                # What remains cannot be known. This rises steadily from a thousand operations to the budget.
                self.progress(math.log1p(self.work / 1000) / math.log1p(self.budget.work / 1000))
        raise self.budget.exceeded()


def _handicap(runner: Construction, runners: list[Construction]) -> float:
    leader = max(runners, key=lambda each: (each.step, -each.work))
    if runner is leader:
        return 1.0
    leaders_work = leader.spent[runner.step] if runner.step < leader.step else leader.work
    # An early lead counts for less once the leader has spent far more than it was worth.
    fading = leader.work / 6 + 1
    return min(LEADERS_EDGE * ((runner.work + fading) / (leaders_work + fading)) ** 2, GREATEST_HANDICAP)
