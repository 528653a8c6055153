"""Rewrites that keep a graph's function and make its decision diagram cheaper to build."""

from collections import defaultdict
from collections.abc import Callable

from .graph import Graph
from .modules import Visits

ROUNDS = 3


def simplify(graph: Graph, root: int) -> tuple[Graph, int]:
    graph, root = coalesce(graph, root)
    for _ in range(ROUNDS):
        size = _size(graph, root)
        graph, root = factor(graph, root)
        if _size(graph, root) == size:
            break
        graph, root = coalesce(graph, root)
    return separate(*pair_up(graph, root))


def _size(graph: Graph, root: int) -> int:
    return sum(len(graph.inputs[gate]) for gate in graph.gates_under([root]))


class _Copy:
    """A new graph being made from an old one, gate by gate. Calling it translates an old literal."""

    def __init__(self, old: Graph) -> None:
        self.old = old
        self.new = Graph(old.variable_count)
        self.literals = list(range(0, 2 * len(old.inputs), 2))

    def __call__(self, literal: int) -> int:
        return self.literals[literal >> 1] ^ (literal & 1)

    def rewrite(self, gates: list[int], root: int, and_gate: Callable[[int], int]) -> tuple[Graph, int]:
        for gate in gates:
            if self.old.is_and(gate):
                self.literals[gate] = and_gate(gate)
            else:
                self.literals[gate] = self.new.at_least(
                    self.old.minimum[gate], map(self, self.old.inputs[gate])
                )
        return self.new, self(root)


def coalesce(graph: Graph, root: int) -> tuple[Graph, int]:
    """a(bc) = abc, where nothing else uses bc."""
    gates = graph.gates_under([root])
    parents = graph.parent_counts(gates)
    absorbed = {
        literal
        for gate in gates
        if graph.is_and(gate)
        for literal in graph.inputs[gate]
        if not literal & 1 and parents[literal >> 1] == 1 and graph.is_and(literal >> 1)
    }
    copy = _Copy(graph)

    def flattened(gate: int) -> int:
        inputs, pending = [], [2 * gate]
        while pending:
            literal = pending.pop()
            if literal in absorbed or literal == 2 * gate:
                pending.extend(reversed(graph.inputs[literal >> 1]))
            else:
                inputs.append(copy(literal))
        return copy.new.all_of(inputs)

    return copy.rewrite([gate for gate in gates if 2 * gate not in absorbed], root, flattened)


def factor(graph: Graph, root: int) -> tuple[Graph, int]:
    """(a + b)(a + c) = a + bc where nothing else uses the sums; a(a + b) = a; and their duals."""
    gates = graph.gates_under([root])
    parents = graph.parent_counts(gates)
    copy = _Copy(graph)
    new = copy.new

    def factored(gate: int) -> int:
        inputs = dict.fromkeys(map(copy, graph.inputs[gate]))
        sums_with: defaultdict[int, list[int]] = defaultdict(list)
        for old in graph.inputs[gate]:
            literal = copy(old)
            if literal & 1 and literal in inputs and new.is_and(literal >> 1):
                if any(term ^ 1 in inputs for term in new.inputs[literal >> 1]):
                    del inputs[literal]
                elif parents[old >> 1] == 1:
                    for term in new.inputs[literal >> 1]:
                        sums_with[term].append(literal)
        replacement: dict[int, int] = {}
        for candidates in sorted(
            (sums for sums in sums_with.values() if len(sums) > 1), key=len, reverse=True
        ):
            sums = [literal for literal in candidates if literal not in replacement]
            if len(sums) > 1:
                terms = [new.inputs[literal >> 1] for literal in sums]
                common = set(terms[0]).intersection(*terms[1:])
                rest = new.any_of(new.all_of(term for term in each if term not in common) for each in terms)
                merged = new.all_of([*(term for term in terms[0] if term in common), rest]) ^ 1
                replacement.update(dict.fromkeys(sums, merged))
        return new.all_of(replacement.get(literal, literal) for literal in inputs)

    return copy.rewrite(gates, root, factored)


def pair_up(graph: Graph, root: int) -> tuple[Graph, int]:
    """Inputs that only ever appear together get a gate of their own, which is often a module."""
    gates = graph.gates_under([root])
    uses: defaultdict[int, list[int]] = defaultdict(list)
    for gate in gates:
        for literal in graph.inputs[gate]:
            uses[literal].append(gate)
    company: dict[tuple[int, ...], int] = {}
    company_of = {
        literal: company.setdefault(tuple(users), literal)
        for literal, users in uses.items()
        if len(users) > 1 and literal ^ 1 not in uses and all(map(graph.is_and, users))
    }
    copy = _Copy(graph)

    def paired(gate: int) -> int:
        together: defaultdict[int, list[int]] = defaultdict(list)
        for literal in graph.inputs[gate]:
            together[company_of.get(literal, literal)].append(copy(literal))
        return copy.new.all_of([copy.new.all_of(literals) for literals in together.values()])

    return copy.rewrite(gates, root, paired)


def separate(graph: Graph, root: int) -> tuple[Graph, int]:
    """Inputs of an AND that share nothing with the rest of the tree are gathered into modules."""
    visits = Visits(graph, [root])
    copy = _Copy(graph)

    def separated(gate: int) -> int:
        clusters = visits.independent_inputs(gate)
        module = copy.new.all_of([copy.new.all_of(map(copy, cluster)) for cluster in clusters])
        inside = {literal for cluster in clusters for literal in cluster}
        return copy.new.all_of(
            module if literal in inside else copy(literal) for literal in graph.inputs[gate]
        )

    return copy.rewrite(graph.gates_under([root]), root, separated)
