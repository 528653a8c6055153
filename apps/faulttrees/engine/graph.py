"""The logic of a tree as a graph of threshold gates, which is all that the algorithms see.

A literal is twice a node's number, plus 1 if negated. Node 0 is the constant FALSE, the variables follow from
1, and every gate comes after its inputs. An AND is a gate that needs all its inputs, and an OR is a negated
AND.
"""

from collections import Counter
from collections.abc import Iterable
from itertools import zip_longest

FALSE, TRUE = 0, 1


class Graph:
    def __init__(self, variable_count: int) -> None:
        self.variable_count = variable_count
        self.minimum = [0] * (variable_count + 1)
        self.inputs: list[tuple[int, ...]] = [()] * (variable_count + 1)
        self._known: dict[tuple[int, frozenset[int] | tuple[int, ...]], int] = {}

    def is_and(self, node: int) -> bool:
        return 0 < self.minimum[node] == len(self.inputs[node])

    def all_of(self, literals: Iterable[int]) -> int:
        inputs = dict.fromkeys(literals)
        inputs.pop(TRUE, None)
        if FALSE in inputs or len({literal >> 1 for literal in inputs}) < len(inputs):  # x and not x
            return FALSE
        if len(inputs) < 2:
            return next(iter(inputs), TRUE)
        return self._gate(len(inputs), tuple(inputs), frozenset(inputs))

    def any_of(self, literals: Iterable[int]) -> int:
        return self.all_of([literal ^ 1 for literal in literals]) ^ 1

    def at_least(self, minimum: int, literals: Iterable[int]) -> int:
        inputs = list(literals)
        if minimum == len(inputs):
            return self.all_of(inputs)
        minimum -= inputs.count(TRUE)
        inputs = [literal for literal in inputs if literal > TRUE]
        if not 0 < minimum <= len(inputs):
            return TRUE if minimum <= 0 else FALSE
        if minimum == 1:
            return self.any_of(inputs)
        if minimum == len(inputs):
            return self.all_of(inputs)
        return self._gate(minimum, tuple(inputs), tuple(sorted(inputs)))

    def odd_of(self, literals: Iterable[int]) -> int:
        """Paired off level by level: a long chain would take quadratic work under some variable orders."""
        level = list(literals)
        while len(level) > 1:
            pairs = zip_longest(level[::2], level[1::2], fillvalue=FALSE)
            level = [self.any_of([self.all_of([b, a ^ 1]), self.all_of([b ^ 1, a])]) for a, b in pairs]
        return level[0]

    def gather(self, literals: Iterable[int]) -> int:
        """A gate that is never true, and whose only use is to put all these literals under one root."""
        nodes = dict.fromkeys(literal >> 1 for literal in literals if self.inputs[literal >> 1])
        below = {
            literal >> 1
            for gate in self.gates_under(2 * node for node in nodes)
            for literal in self.inputs[gate]
        }
        tops = tuple(2 * node for node in nodes if node not in below)
        if len(tops) < 2:
            return tops[0] if tops else FALSE
        return self._gate(len(tops) + 1, tops, tops)

    def _gate(self, minimum: int, inputs: tuple[int, ...], key: frozenset[int] | tuple[int, ...]) -> int:
        literal = self._known.setdefault((minimum, key), 2 * len(self.inputs))
        if literal == 2 * len(self.inputs):
            self.minimum.append(minimum)
            self.inputs.append(inputs)
        return literal

    def gates_under(self, roots: Iterable[int]) -> list[int]:
        """The gates that these literals depend on, inputs first."""
        reached = bytearray(len(self.inputs))
        for root in roots:
            reached[root >> 1] = 1
        gates = []
        for node in range(len(self.inputs) - 1, self.variable_count, -1):
            if reached[node]:
                gates.append(node)
                for literal in self.inputs[node]:
                    reached[literal >> 1] = 1
        return gates[::-1]

    def parent_counts(self, gates: list[int]) -> Counter[int]:
        return Counter(literal >> 1 for gate in gates for literal in self.inputs[gate])

    def is_coherent(self, root: int) -> bool:
        """Whether no variable reaches the root through an odd number of negations."""
        reached = {root}
        for gate in reversed(self.gates_under([root])):
            for sign in (0, 1):
                if 2 * gate + sign in reached:
                    reached.update([literal ^ sign for literal in self.inputs[gate]])
        return not any(literal & 1 for literal in reached if 0 < literal >> 1 <= self.variable_count)
