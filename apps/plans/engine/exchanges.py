"""Improves a plan by one or two changes at a time. Gradients propose, and the exact trees decide."""

import numpy as np

from .choices import Choices, Floats, Indexes
from .goals import Goal

MAX_STEPS = 400
PAIRED_MOVES = 300  # Each way: dearer, and cheaper.
TRIALS = 48


def improve(choices: Choices, goal: Goal, plan: Indexes, penalties: Floats) -> Indexes:
    """First meets the constraints as cheaply as it can, then descends."""
    for _ in range(MAX_STEPS):
        cost, measures = choices.cost(plan), goal.measures(choices.probabilities(plan[None])[0])
        excess, objective, _ = goal.judge(cost, measures)
        cost_changes, probability_changes = choices.changes(plan)
        costs = cost_changes.ravel()
        risks = goal.measures(probability_changes).reshape(len(costs), -1)
        moves = _moves(choices, plan, costs, penalties, paired=not excess)
        if not len(moves):
            break
        twice = moves[:, 0] != moves[:, 1]
        guessed = goal.judge(
            cost + costs[moves[:, 0]] + costs[moves[:, 1]] * twice,
            np.maximum(measures + risks[moves[:, 0]] + risks[moves[:, 1]] * twice[:, None], 0),
        )
        merits = _merits(float(excess), float(objective), *guessed[:2])
        trials = np.tile(plan, (min(TRIALS, len(moves)), 1))
        for move in moves[np.argpartition(-merits, len(trials) - 1)[: len(trials)]].T:
            component, candidate = np.divmod(move, choices.costs.shape[1])
            trials[np.arange(len(trials)), component] = candidate
        found = goal.judge(choices.cost(trials), goal.measures(choices.probabilities(trials)))
        merits = _merits(float(excess), float(objective), *found[:2])
        if merits.max() <= 0:
            break
        plan = trials[merits.argmax()]
    return plan


def _merits(excess: float, objective: float, excesses: Floats, objectives: Floats) -> Floats:
    """Positive for a step forward: the gain, or while there is an excess, its fall for the price."""
    noise = 1e-7 * abs(objective) + 1e-100
    if excess:
        return (excess * (1 - 1e-9) - excesses) / np.maximum(objectives - objective, noise)
    return np.where(excesses > 0, -excesses, objective - objectives - noise)


def _moves(choices: Choices, plan: Indexes, costs: Floats, penalties: Floats, *, paired: bool) -> Indexes:
    """Rows of two flat indexes (component, candidate); a single move is given twice."""
    width = choices.costs.shape[1]
    singles = np.flatnonzero(choices.useful & (np.arange(width) != plan[:, None]))
    moves = np.column_stack([singles, singles])
    if not paired:
        return moves
    ranked = singles[np.argsort(penalties.ravel()[singles], kind="stable")]
    dearer, cheaper = ranked[costs[ranked] >= 0][:PAIRED_MOVES], ranked[costs[ranked] < 0][:PAIRED_MOVES]
    pairs = np.column_stack([np.repeat(dearer, len(cheaper)), np.tile(cheaper, len(dearer))])
    return np.concatenate([moves, pairs[pairs[:, 0] // width != pairs[:, 1] // width]])
