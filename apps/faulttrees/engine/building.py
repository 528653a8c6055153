"""From a graph to its diagram: module by module, with several variable orders racing on each."""

import math
from collections.abc import Callable

import numpy as np

from .bdd import Construction, count_steps
from .budget import Budget
from .diagram import Diagram
from .graph import Graph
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
    """The diagram, and for each node of the graph that it holds (the root, or every gate), that node's
    reference.
    """
    size = graph.variable_count + 1
    known = {node: 2 * node for node in range(size)}
    blocks = [np.tile(np.array([BOTTOM, 0, 0], np.int32), (size, 1))]
    conditions: list[int] = []
    race = _Race(budget, progress)
    for module in split(graph, root):
        circuit = module.circuit(graph, known)
        gates = module.gates if every_gate else module.gates[-1:]
        wanted = np.arange(len(circuit.minimum) - len(gates), len(circuit.minimum), dtype=np.int32)
        winner = race.run(circuit, wanted)
        nodes, roots = winner.finish()

        nodes, shift = nodes[1:], 2 * (size - 1)
        nodes[:, LEVEL] += len(conditions)
        for references in (nodes[:, LOW], nodes[:, HIGH], roots):
            np.add(references, shift, out=references, where=references > 1)
        known.update(zip(gates, roots.tolist(), strict=True))
        conditions += [known[module.leaves[index]] >> 1 for index in np.argsort(winner.levels[1:]).tolist()]
        blocks.append(nodes)
        if (size := size + len(nodes)) > budget.nodes:
            raise budget.exceeded()
    diagram = Diagram(
        graph.variable_count,
        np.concatenate(blocks),
        np.array(conditions, np.int32),
        known[root >> 1] ^ (root & 1),
    )
    return diagram, known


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
                # How much remains cannot be known; this rises steadily from a thousand operations to the
                # budget.
                self.progress(math.log1p(self.work / 1000) / math.log1p(self.budget.work / 1000))
        raise self.budget.exceeded()


def _handicap(runner: Construction, runners: list[Construction]) -> float:
    leader = max(runners, key=lambda each: (each.step, -each.work))
    if runner is leader:
        return 1.0
    leaders_work = leader.spent[runner.step] if runner.step < leader.step else leader.work
    return min(LEADERS_EDGE * (runner.work / max(leaders_work, 1)) ** 2, GREATEST_HANDICAP)
