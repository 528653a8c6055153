"""Modules: gates whose branch shares nothing with the rest. Each gets a small diagram of its own."""

from collections.abc import Iterator
from itertools import accumulate
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from .graph import Graph
from .traversal import bottom_up


class Circuit(NamedTuple):
    """A module alone, numbered like a graph: the constant, its leaves, then its gates, the top last.

    Node n needs `minimum[n]` of the literals `inputs[starts[n]:starts[n + 1]]`.
    """

    leaf_count: int
    minimum: NDArray[np.int32]
    starts: NDArray[np.int32]
    inputs: NDArray[np.int32]


class Module(NamedTuple):
    leaves: list[int]  # variables and the tops of inner modules
    gates: list[int]

    def circuit(self, graph: Graph, known: dict[int, int]) -> Circuit:
        """`known` has each leaf's literal in the finished diagram, whose sign or constant it takes."""
        local = {
            leaf: known[leaf] if known[leaf] < 2 else 2 * number + (known[leaf] & 1)
            for number, leaf in enumerate(self.leaves, 1)
        }
        first_gate = len(self.leaves) + 1
        local.update((gate, 2 * number) for number, gate in enumerate(self.gates, first_gate))
        return Circuit(
            len(self.leaves),
            np.array([0] * first_gate + [graph.minimum[gate] for gate in self.gates], np.int32),
            np.array(
                [0] * (first_gate + 1) + [*accumulate(len(graph.inputs[g]) for g in self.gates)], np.int32
            ),
            np.array(
                [local[item >> 1] ^ (item & 1) for gate in self.gates for item in graph.inputs[gate]],
                np.int32,
            ),
        )


class Visits:
    """The dates of a depth-first walk (Dutuit and Rauzy's linear-time test).

    A branch is independent when everything in it is only ever visited between entering and leaving its gate.
    """

    def __init__(self, graph: Graph, roots: list[int]) -> None:
        self.graph = graph
        size = len(graph.inputs)
        self.entered, self.left, last = [0] * size, [0] * size, [0] * size
        self.gates: list[int] = []
        date, path, pending = 0, [], [iter(roots)]
        while pending:
            for literal in pending[-1]:
                node = literal >> 1
                last[node] = date = date + 1
                if not self.entered[node]:
                    self.entered[node] = date
                    if graph.inputs[node]:
                        path.append(node)
                        pending.append(iter(graph.inputs[node]))
                        break
            else:
                pending.pop()
                if path:
                    self.gates.append(node := path.pop())
                    self.left[node] = last[node] = date = date + 1

        self.earliest, self.latest = list(self.entered), last  # over a node and all below it
        self.modules: set[int] = set()
        for gate in self.gates:
            earliest = min(self.earliest[literal >> 1] for literal in graph.inputs[gate])
            latest = max(self.latest[literal >> 1] for literal in graph.inputs[gate])
            if self._within(gate, earliest, latest):
                self.modules.add(gate)
            self.earliest[gate] = min(earliest, self.earliest[gate])
            self.latest[gate] = max(latest, self.latest[gate])

    def _within(self, gate: int, earliest: int, latest: int) -> bool:
        return self.entered[gate] < earliest and latest < self.left[gate]

    def independent_inputs(self, gate: int) -> list[list[int]]:
        """Sets of a gate's inputs that share nothing with each other or with anything outside it."""
        clusters: list[list[int]] = []
        ends: list[int] = []
        for literal in sorted(self.graph.inputs[gate], key=lambda literal: self.earliest[literal >> 1]):
            if not ends or self.earliest[literal >> 1] > ends[-1]:
                clusters.append([])
                ends.append(0)
            clusters[-1].append(literal)
            ends[-1] = max(ends[-1], self.latest[literal >> 1])
        position = {literal: index for index, literal in enumerate(self.graph.inputs[gate])}
        return [
            sorted(cluster, key=position.__getitem__)
            for cluster, end in zip(clusters, ends, strict=True)
            if self._within(gate, self.earliest[cluster[0] >> 1], end)
        ]


def split(graph: Graph, root: int) -> Iterator[Module]:
    """The modules under a literal, inner ones first."""
    visits = Visits(graph, [root])

    def inside(node: int) -> list[int]:
        return [
            item >> 1
            for item in graph.inputs[node]
            if graph.inputs[item >> 1] and item >> 1 not in visits.modules
        ]

    for top in visits.gates:
        if top in visits.modules:
            gates = bottom_up([top], inside)
            own = set(gates)
            inputs = (literal >> 1 for gate in gates for literal in graph.inputs[gate])
            yield Module([node for node in dict.fromkeys(inputs) if node not in own], gates)
