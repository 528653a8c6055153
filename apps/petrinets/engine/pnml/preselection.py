"""Process mining's reading of weights: a transition is chosen by weight, and only then does its delay run.

Here timed transitions race, and an immediate one always wins. A mined net that mixes both kinds in one choice
needs rewriting to mean what it meant.
"""

from collections import Counter
from dataclasses import replace

from ..net import INFINITE, Arc, Delay, Net, Place, Transition

_SUFFIXES = (" (chosen)", " (under way)")


def contested(net: Net) -> list[Transition]:
    """The timed transitions that compete with another for a token."""
    takers = Counter(arc.place for arc in net.arcs if arc.kind == "input")
    rivals = {arc.transition for arc in net.arcs if arc.kind == "input" and takers[arc.place] > 1}
    return [
        node
        for node in net.transitions
        if node.id in rivals and node.delay.kind not in ("immediate", "untimed")
    ]


def preselected(net: Net) -> Net:
    """Puts an immediate choice and a place before each contested transition. Only weights then decide."""
    split = {node.id: [node.id + suffix for suffix in _SUFFIXES] for node in contested(net)}
    places, transitions = list(net.places), []
    arcs = [
        replace(arc, transition=split[arc.transition][0])
        if arc.transition in split and arc.kind != "output"
        else arc
        for arc in net.arcs
    ]
    for node in net.transitions:
        if node.id not in split:
            transitions.append(replace(node, priority=0))
            continue
        choice, under_way = split[node.id]
        choice_name, place_name = (node.label + suffix for suffix in _SUFFIXES)
        places.append(Place(under_way, name=place_name))
        transitions.append(
            Transition(choice, Delay(), weight=node.weight, guard=node.guard, name=choice_name)
        )
        transitions.append(replace(node, priority=0, weight=1, guard="", servers=INFINITE))
        arcs += [Arc(under_way, choice, "output"), Arc(under_way, node.id)]
    return replace(net, places=tuple(places), transitions=tuple(transitions), arcs=tuple(arcs))
