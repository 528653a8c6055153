"""The exact long run of a net whose transitions are all exponential or immediate."""

from dataclasses import asdict
from typing import Any

import numpy as np
from numpy.typing import NDArray

from apps.estimates import Estimate
from apps.problems import Problem

from .exploring import evaluate_in_each
from .markov import stationary
from .programs import INSTRUCTION
from .reachability import Graph, reach
from .resolving import ResolvedNet, listed, require_timing
from .settings import DEFAULT_STATE_LIMIT


def require_markovian(resolved: ResolvedNet) -> None:
    require_timing(resolved)
    others = [
        node for node in resolved.net.transitions if node.delay.kind not in ("exponential", "immediate")
    ]
    if others:
        raise Problem(
            "The exact steady state needs exponential or immediate transitions, and these are neither: "
            "%(transitions)s. Simulate the net instead.",
            transitions=listed([transition.label for transition in others]),
            where=others[0].id,
        )


def steady_state(resolved: ResolvedNet, state_limit: int = DEFAULT_STATE_LIMIT) -> dict[str, Any]:
    """A cost is per unit of time, and not discounted. `states` counts the markings in which time passes."""
    require_markovian(resolved)
    net, graph = resolved.net, reach(resolved, state_limit)
    classes = graph.closed_classes()
    _require_solvable(resolved, graph, classes)
    visits = _long_run(graph, classes)
    shares = np.where(graph.is_vanishing, 0.0, visits)
    throughputs = np.bincount(graph.labels, visits[graph.sources] * graph.paces, len(net.transitions))
    measures = {}
    for measure, reward in zip(net.measures, resolved.rewards, strict=True):
        values = np.zeros(len(shares))
        code = np.array(list(reward.program), INSTRUCTION)
        evaluate_in_each(code, np.zeros(len(code)), graph.markings, values)
        value = values[shares > 0] @ shares[shares > 0]
        value += sum(amount * throughputs[transition] for transition, amount in reward.charges.items())
        if not np.isfinite(value):
            raise Problem(
                "The expression of %(node)s has no value in a reachable marking. Does it divide by zero?",
                node=measure.label,
                where=measure.id,
            )
        measures[measure.id] = {"name": measure.label, "kind": measure.kind, "value": _exactly(value)}
    return {
        "states": int((~graph.is_vanishing).sum()),
        "vanishing_states": int(graph.is_vanishing.sum()),
        "closed_classes": int(classes.max()) + 1,
        "deadlock_probability": float(shares[np.diff(graph.first_edges) == 0].sum()),
        "places": {
            place.id: {"name": place.label, "mean_tokens": _exactly(graph.markings[:, index] @ shares)}
            for index, place in enumerate(net.places)
        },
        "transitions": {
            transition.id: {"name": transition.label, "throughput": _exactly(throughput)}
            for transition, throughput in zip(net.transitions, throughputs, strict=True)
        },
        "measures": measures,
    }


def _exactly(value: Any) -> dict[str, float]:
    return asdict(Estimate.exact(value))


def _require_solvable(resolved: ResolvedNet, graph: Graph, classes: NDArray[np.int64]) -> None:
    net = resolved.net
    loop = graph.timeless_loop(classes)
    if graph.pump and all(resolved.rules[transition].kind == "immediate" for transition in graph.pump):
        loop = loop or list(graph.pump)
    if loop:
        raise Problem(
            "Zero-time loop through %(transitions)s: they can fire for ever while the clock stands still.",
            transitions=listed([net.transitions[index].label for index in dict.fromkeys(loop)]),
            where=net.transitions[loop[0]].id,
        )
    if graph.unbounded:
        place = net.places[graph.unbounded[0]]
        raise Problem(
            "Place %(place)s is unbounded: repeating %(transitions)s fills it without limit. Limit it with "
            "an inhibitor arc, or simulate the net instead.",
            place=place.label,
            transitions=listed([net.transitions[index].label for index in graph.pump]),
            where=place.id,
        )
    if not graph.is_complete:
        fullest = graph.fullest_place
        raise Problem(
            "The net has too many states: the search stopped at %(states)s. The place that grew most is "
            "%(place)s, to %(tokens)s; it may be unbounded. Simulate the net instead.",
            states=len(graph.markings),
            place=net.places[fullest].label,
            tokens=int(graph.markings[:, fullest].max()),
            where=net.places[fullest].id,
        )


def _long_run(graph: Graph, classes: NDArray[np.int64]) -> NDArray[np.float64]:
    """Each tangible state's share of time; for a vanishing one, its throughput per unit of weight.

    Vanishing states are solved as if their weights were rates, and the time so spent is then left out of the
    total. That changes no state's number of visits, and needs no special care for loops among them.
    """
    sources, count = graph.sources, len(classes)
    odds = _odds_of_ending_in(graph, classes)
    by_class = np.argsort(classes, kind="stable")
    edges_by_class = np.argsort(classes[sources], kind="stable")
    state_bounds = np.searchsorted(classes[by_class], np.arange(len(odds) + 1))
    edge_bounds = np.searchsorted(classes[sources][edges_by_class], np.arange(len(odds) + 1))
    visits, local = np.zeros(count), np.zeros(count, np.int32)
    for number, chance in enumerate(odds):
        states = by_class[state_bounds[number] : state_bounds[number + 1]]
        edges = edges_by_class[edge_bounds[number] : edge_bounds[number + 1]]
        local[states] = range(len(states))
        shares = stationary(
            local[sources[edges]], local[graph.targets[edges]], graph.paces[edges], len(states)
        )
        visits[states] = chance * shares / shares[~graph.is_vanishing[states]].sum()
    return visits


def _odds_of_ending_in(graph: Graph, classes: NDArray[np.int64]) -> NDArray[np.float64]:
    """Lumps each closed class into one state that leads back to the start, and compares their visits."""
    closed = int(classes.max()) + 1
    if closed == 1:
        return np.ones(1)
    is_passing = classes < 0
    node = np.where(is_passing, closed + np.cumsum(is_passing) - 1, classes)
    edges = is_passing[graph.sources]
    shares = stationary(
        np.concatenate([node[graph.sources[edges]], np.arange(closed)]),
        np.concatenate([node[graph.targets[edges]], np.full(closed, node[0])]),
        np.concatenate([graph.paces[edges], np.ones(closed)]),
        closed + int(is_passing.sum()),
    )
    return shares[:closed] / shares[:closed].sum()
