"""Minimal place and transition invariants, by Farkas's elimination in exact integers.

A reset takes away an unknown number of tokens, so its place is in no place invariant, and its transition in
no transition invariant.
"""

import heapq
import math
from collections import defaultdict
from dataclasses import dataclass

from .resolving import ResolvedNet

# Their number can be exponential in the size of the net. This is some seconds' worth of elementary steps.
MAX_WORK = 30_000_000

Vector = dict[int, int]


@dataclass(frozen=True)
class Invariants:
    """Weights by node. If the search gave up, those found are true invariants, but there may be more."""

    vectors: list[Vector]
    is_complete: bool


def place_invariants(resolved: ResolvedNet) -> Invariants:
    emptied = {place for rule in resolved.rules for place in rule.resets}
    rows: dict[int, Vector] = {place: {} for place in range(len(resolved.marking)) if place not in emptied}
    for transition, rule in enumerate(resolved.rules):
        for place in set(rule.changes) - emptied:
            rows[place][transition] = rule.changes[place]
    return _Elimination(rows).run()


def transition_invariants(resolved: ResolvedNet) -> Invariants:
    return _Elimination(
        {index: rule.changes for index, rule in enumerate(resolved.rules) if not rule.resets}
    ).run()


@dataclass(frozen=True, eq=False)
class _Row:
    """A weighted sum of nodes, and what is left of their incidence."""

    weights: Vector
    rest: Vector


def _combined(one: Vector, times: int, other: Vector, other_times: int) -> Vector:
    sums = {key: times * one.get(key, 0) + other_times * other.get(key, 0) for key in one | other}
    return {key: value for key, value in sums.items() if value}


class _Elimination:
    """Rows are kept in dicts, not sets, so that the result comes in the same order every time."""

    def __init__(self, incidence: dict[int, Vector]) -> None:
        self.by_first_node: dict[int, dict[_Row, None]] = defaultdict(dict)
        self.by_sign: dict[tuple[int, bool], dict[_Row, None]] = defaultdict(dict)
        self.work = 0
        for node, rest in incidence.items():
            self.add(_Row({node: 1}, rest))

    def add(self, row: _Row) -> None:
        self.by_first_node[min(row.weights)][row] = None
        for column, value in row.rest.items():
            self.by_sign[column, value > 0][row] = None

    def remove(self, row: _Row) -> None:
        del self.by_first_node[min(row.weights)][row]
        for column, value in row.rest.items():
            del self.by_sign[column, value > 0][row]

    def cost(self, column: int) -> int:
        return len(self.by_sign[column, True]) * len(self.by_sign[column, False])

    def run(self) -> Invariants:
        waiting = sorted((self.cost(column), column) for column in {column for column, _ in self.by_sign})
        while waiting and self.work <= MAX_WORK:
            cost, column = heapq.heappop(waiting)
            if self.cost(column) > cost:
                heapq.heappush(waiting, (self.cost(column), column))
            else:
                self.eliminate(column)
        finished = [row.weights for rows in self.by_first_node.values() for row in rows if not row.rest]
        return Invariants(sorted(finished, key=sorted), self.work <= MAX_WORK)

    def eliminate(self, column: int) -> None:
        gaining, losing = list(self.by_sign[column, True]), list(self.by_sign[column, False])
        sums = []
        for one in gaining:
            for other in losing:
                if self.work > MAX_WORK:
                    return
                if self.are_adjacent(one, other):
                    sums.append(self.cancelled(one, other, column))
        for row in gaining + losing:
            self.remove(row)
        for row in sums:
            self.add(row)

    def are_adjacent(self, one: _Row, other: _Row) -> bool:
        """Their sum is minimal just when no third row uses only nodes that they use."""
        nodes = one.weights.keys() | other.weights.keys()
        self.work += 10 + len(nodes)
        for node in nodes:
            for row in self.by_first_node.get(node, ()):
                self.work += 2
                if row is not one and row is not other and row.weights.keys() <= nodes:
                    return False
        return True

    def cancelled(self, one: _Row, other: _Row, column: int) -> _Row:
        times, other_times = -other.rest[column], one.rest[column]
        weights = _combined(one.weights, times, other.weights, other_times)
        rest = _combined(one.rest, times, other.rest, other_times)
        divisor = math.gcd(*weights.values())
        # Arc weights multiply along a chain. Weights past a double's exact integers are of use to nobody.
        self.work += 10 * (len(weights) + len(rest)) + MAX_WORK * (max(weights.values()) // divisor > 2**53)
        return _Row(*({key: value // divisor for key, value in part.items()} for part in (weights, rest)))
