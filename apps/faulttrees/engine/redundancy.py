"""Whether parts stand in for each other, as far as the tree's shape tells."""

from collections.abc import Collection

from .tree import FaultTree


def are_redundant(tree: FaultTree, components: Collection[str]) -> bool:
    """Whether some gate may need two events of these components at once."""
    below: dict[str, list[str]] = {}  # For each node, at most two of those events.
    for name in tree.names_under([tree.top]):
        if event := tree.event_named.get(name):
            below[name] = [name] if event.component in components else []
        elif gate := tree.gate_named.get(name):
            holding = [found for each in gate.inputs if (found := below.get(each))]
            below[name] = list(dict.fromkeys(each for found in holding for each in found))[:2]
            needs_several = gate.kind in ("and", "inhibit") or (gate.kind == "atleast" and gate.minimum > 1)
            # Under a NOT, an OR of negations is an AND.
            if len(below[name]) > 1 and (gate.kind == "not" or (needs_several and len(holding) > 1)):
                return True
    return False
