"""The plans that no other beats on both cost and risk."""

from collections.abc import Sequence

import numpy as np

from .choices import Choices, Floats, Indexes
from .goals import LEAST_LIMIT, LEAST_RISK
from .search import Search

MAX_POINTS = 60
PRICES = 150
MAX_DESCENTS = 30


def find_front(search: Search, weights: Floats, known: Sequence[Indexes] = ()) -> Indexes:
    """Cheapest first. Exact if the search is exhaustive; a long front is thinned evenly."""
    choices = search.choices
    if search.exhaustive:
        plans, costs, probabilities = search.everything
    else:
        plans = np.array([*_sweep(choices, weights), *known])
        costs, probabilities = choices.cost(plans), choices.probabilities(plans)
    risks = probabilities @ weights
    order = np.lexsort((risks, costs))
    lowest_before = np.minimum.accumulate(np.concatenate([[np.inf], risks[order][:-1]]))
    front = order[risks[order] < lowest_before * (1 - 1e-12)]
    if len(front) > MAX_POINTS:
        # Evenly along the curve on logarithmic axes, or the dearest plans would take most of the points.
        axes = np.log(
            np.maximum([costs[front], risks[front]], np.array([[costs[front[1]]], [risks[front[-2]]]]))
        )
        steps = np.hypot(*(np.diff(axes) / np.maximum(np.ptp(axes, axis=1, keepdims=True), 1e-12)))
        along = np.concatenate([[0], np.cumsum(steps)])
        picked = np.searchsorted(along, np.linspace(0, along[-1], MAX_POINTS, endpoint=False)[:-1])
        front = front[np.unique([*picked, len(front) - 1])]
    return plans[front].astype(np.intp)


def _sweep(choices: Choices, weights: Floats) -> list[Indexes]:
    """Minimises cost + price x ln(risk) for rising prices, each from the plan before."""
    extra = (choices.costs - choices.costs.min(axis=1, keepdims=True))[choices.useful]
    plans = [choices.cheapest]
    if extra.any():
        for price in np.geomspace(extra[extra > 0].min() / 10, extra.sum() * 1e3, PRICES):
            plans.append(_descend(choices, weights, plans[-1], price))
    return plans


def _descend(choices: Choices, weights: Floats, plan: Indexes, price: float) -> Indexes:
    for _ in range(MAX_DESCENTS):
        risk = max(float(choices.probabilities(plan[None])[0] @ weights), LEAST_LIMIT)
        costs, probabilities = choices.changes(plan)
        changes = np.where(choices.useful, costs + price * (probabilities @ weights) / risk, np.inf)
        wanted, gains = changes.argmin(axis=1), -changes.min(axis=1)
        movers = np.argsort(-gains)[: np.count_nonzero(gains > 0)]
        # Redundant components each count on the other to stay: try all the moves, the best half, and so on.
        trials = np.tile(plan, (len(movers).bit_length() + 1, 1))
        for halvings, trial in enumerate(trials[1:]):
            moving = movers[: len(movers) >> halvings]
            trial[moving] = wanted[moving]
        risks = np.maximum(choices.probabilities(trials) @ weights, LEAST_RISK)
        best = int(np.argmin(choices.cost(trials) + price * np.log(risks)))
        if best == 0:
            break
        plan = trials[best]
    return plan
