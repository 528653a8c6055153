"""From a graph to its diagram: module by module, with several variable orders racing on each."""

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

FIRST_SLICE = 20_000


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
    def __init__(self, budget: Budget, progress: Progress | None) -> None:
        self.budget = budget
        self.progress = progress
        self.work = 0

    def run(self, circuit: Circuit, wanted: Integers) -> Construction:
        if count_steps(circuit) > self.budget.nodes:
            raise self.budget.exceeded()
        untried = list(ORDERS)
        runners: list[Construction] = []
        limit = FIRST_SLICE
        while untried or runners:
            for runner in (
                [Construction(circuit, untried.pop(0)(circuit), wanted)] if untried else list(runners)
            ):
                if runner not in runners:
                    runners.append(runner)
                before = runner.work
                fits = runner.advance(min(limit, before + self.budget.work - self.work), self.budget.nodes)
                self.work += runner.work - before
                if runner.done:
                    return runner
                if self.work >= self.budget.work:
                    raise self.budget.exceeded()
                if not fits:
                    runners.remove(runner)
            if not untried:
                limit *= 2
        raise self.budget.exceeded()
