"""What can be said of a net without its delays: invariants, bounds, deadlocks and liveness."""

from typing import Any

import numpy as np

from .invariants import place_invariants, transition_invariants
from .reachability import Graph, reach
from .resolving import ResolvedNet
from .settings import DEFAULT_STATE_LIMIT

SHOWN_INVARIANTS = 500
SHOWN_DEADLOCKS = 20
SHOWN_FIRINGS = 100


def check_structure(resolved: ResolvedNet, state_limit: int = DEFAULT_STATE_LIMIT) -> dict[str, Any]:
    """A place's `bound` is proved, by the whole graph or else by an invariant; `most_seen` was reached."""
    net, graph = resolved.net, reach(resolved, state_limit)
    places, transitions = [node.id for node in net.places], [node.id for node in net.transitions]
    of_places, of_transitions = place_invariants(resolved), transition_invariants(resolved)
    totals = [sum(w * resolved.marking[place] for place, w in vector.items()) for vector in of_places.vectors]
    most_seen = graph.markings.max(axis=0).tolist()
    bounds = dict(enumerate(most_seen)) if graph.is_complete else {}
    for vector, total in zip(of_places.vectors, totals, strict=True):
        for place, weight in vector.items():
            bounds[place] = min(bounds.get(place, total), total // weight)
    classes = graph.closed_classes()
    deadlocks = np.flatnonzero(np.diff(graph.first_edges) == 0)
    fires = np.bincount(graph.labels, minlength=len(transitions)) > 0
    is_live = _liveness(graph, classes, len(transitions))
    return {
        "states": len(graph.markings),
        "vanishing_states": int(graph.is_vanishing.sum()),
        "is_complete": graph.is_complete,
        "is_reversible": bool(classes[0] >= 0) if graph.is_complete else None,
        "places": {
            place.id: {
                "name": place.label,
                "most_seen": most_seen[index],
                "bound": bounds.get(index),
                "is_unbounded": index in graph.unbounded,
            }
            for index, place in enumerate(net.places)
        },
        "transitions": {
            transition.id: {"name": transition.label, "fires": bool(fires[index]), "is_live": is_live[index]}
            for index, transition in enumerate(net.transitions)
        },
        "fullest_place": None if graph.is_complete else places[graph.fullest_place],
        "pump": [transitions[index] for index in graph.pump],
        "zero_time_loop": [transitions[index] for index in graph.timeless_loop(classes)],
        "deadlock_count": len(deadlocks),
        "deadlocks": [
            _deadlock(graph, int(state), places, transitions) for state in deadlocks[:SHOWN_DEADLOCKS]
        ],
        "place_invariants": {
            "count": len(totals),
            "is_complete": of_places.is_complete,
            "shown": [
                {
                    "weights": {places[index]: weight for index, weight in sorted(vector.items())},
                    "total": total,
                }
                for vector, total in zip(of_places.vectors[:SHOWN_INVARIANTS], totals, strict=False)
            ],
        },
        "transition_invariants": {
            "count": len(of_transitions.vectors),
            "is_complete": of_transitions.is_complete,
            "shown": [
                {"weights": {transitions[index]: weight for index, weight in sorted(vector.items())}}
                for vector in of_transitions.vectors[:SHOWN_INVARIANTS]
            ],
        },
    }


def _liveness(graph: Graph, classes: Any, count: int) -> list[bool | None]:
    """A transition can always fire again just when it fires in every closed class."""
    if not graph.is_complete:
        return [None] * count
    edge_classes = classes[graph.sources]
    pairs = np.unique((edge_classes * count + graph.labels)[edge_classes >= 0])
    return (np.bincount(pairs % max(count, 1), minlength=count) == classes.max() + 1).tolist()


def _deadlock(graph: Graph, state: int, places: list[str], transitions: list[str]) -> dict[str, Any]:
    path = graph.path_to(state, SHOWN_FIRINGS + 1)
    marking = graph.markings[state]
    return {
        "marking": {places[index]: int(marking[index]) for index in np.flatnonzero(marking)},
        "firings": [transitions[index] for index in graph.firings_along(path)],
        "is_cut_short": path[0] != 0,
    }
