"""Trees for tests, and their answers by brute force."""

import itertools
import math
import random

from apps.faulttrees.engine import Event, FaultTree, Fixed, Gate, House


def tree_of(gates, groups=(), parameters=(), **events):
    """`tree_of({"TOP": "or A B"}, A=0.1, B=ConstantRate(1e-3))`; a number for a kind means k-of-n."""
    built = []
    for name, text in gates.items():
        kind, *inputs = text.split()
        built.append(
            Gate(name, "atleast", tuple(inputs), int(kind))
            if kind.isdigit()
            else Gate(name, kind, tuple(inputs))
        )
    leaves = [
        given
        if isinstance(given, Event)
        else Event(name, Fixed(given) if isinstance(given, float) else given)
        for name, given in events.items()
    ]
    return FaultTree(next(iter(gates)), tuple(built), tuple(leaves), tuple(groups), tuple(parameters))


def random_tree(seed, negation):
    chance = random.Random(seed)
    events = [
        Event(f"e{number}", Fixed(chance.uniform(0.01, 0.99)), component=chance.choice(["", "pump", "valve"]))
        for number in range(chance.randint(2, 9))
    ]
    if chance.random() < 0.3:
        events.append(Event("house", House(chance.random() < 0.5)))
    kinds = ["and", "or"] * 3 + ["atleast", "inhibit"] + ["not", "not", "xor"] * negation
    names, unused, gates = [event.name for event in events], [event.name for event in events], []
    for number in range(chance.randint(1, 14)):
        kind = chance.choice(kinds)
        count = {"not": 1, "inhibit": 2}.get(kind) or chance.randint(2, min(4, len(names)))
        # Unused nodes are favoured, so that both modules and repeated events are common.
        inputs = sorted(names, key=lambda name: chance.random() - 0.6 * (name in unused))[:count]
        gates.append(
            Gate(f"g{number}", kind, tuple(inputs), chance.randint(1, count) if kind == "atleast" else 0)
        )
        names.append(gates[-1].name)
        unused = [name for name in unused if name not in inputs] + [gates[-1].name]
    return FaultTree(gates[-1].name, tuple(gates), tuple(events))


class TruthTable:
    """For a tree of fixed probabilities whose gates are listed after their inputs."""

    def __init__(self, tree):
        self.top = tree.top
        self.q = {
            event.name: event.failure.probability for event in tree.events if isinstance(event.failure, Fixed)
        }
        houses = {
            event.name: event.failure.state for event in tree.events if isinstance(event.failure, House)
        }
        self.rows = {}
        for states in itertools.product([False, True], repeat=len(self.q)):
            truth = dict(zip(self.q, states, strict=True)) | houses
            for gate in tree.gates:
                count = sum(truth[name] for name in gate.inputs)
                outcomes = {
                    "or": count > 0,
                    "not": count == 0,
                    "xor": count % 2 == 1,
                    "atleast": count >= gate.minimum,
                }
                truth[gate.name] = outcomes.get(gate.kind, count == len(gate.inputs))
            self.rows[frozenset(name for name in self.q if truth[name])] = truth

    def probability(self, node=None, **changed):
        q = self.q | changed
        return math.fsum(
            math.prod(q[name] if name in failed else 1 - q[name] for name in q)
            for failed, truth in self.rows.items()
            if truth[node or self.top]
        )

    def cut_sets(self):
        return _minimal([failed for failed, truth in self.rows.items() if truth[self.top]])

    def path_sets(self):
        return _minimal(
            [frozenset(self.q) - failed for failed, truth in self.rows.items() if not truth[self.top]]
        )


def _minimal(sets):
    kept = set()
    for candidate in sorted(sets, key=len):
        if not any(smaller <= candidate for smaller in kept):
            kept.add(candidate)
    return kept
