"""Keeps what a sweep or a search recommends as a named strategy."""

from apps.jobs.analyses import Analysis
from apps.problems import Problem
from apps.strategies.models import Strategy
from apps.strategies.results.sections import choice, reading_of


def keep_best(analysis: Analysis, objective: str = "", tree: str = "") -> Strategy:
    """Gives the strategy that the component already has, if one is the same."""
    if analysis.done is None or analysis.is_stale:
        raise Problem("There is no fresh result to take a strategy from. Compute it first.")
    reading = reading_of(analysis, objective, tree)
    best = choice(reading)
    strategy = analysis.subject.strategy.alternative()
    for name in Strategy.TASKS:
        setattr(strategy, name, best[name])
    return saved_once(strategy, reading.tasks(best))


def saved_once(strategy: Strategy, name: str) -> Strategy:
    siblings = list(strategy.component.strategies.all())
    deciding = [*Strategy.INPUTS, *Strategy.TASKS[: 3 if strategy.replacement_interval else 2]]
    for other in siblings:
        if all(getattr(other, field) == getattr(strategy, field) for field in deciding):
            return other
    taken, name = {other.name for other in siblings}, name[:190]
    names = (name, *(f"{name} ({number})" for number in range(2, len(taken) + 2)))
    strategy.name = next(each for each in names if each not in taken)
    strategy.full_clean()
    strategy.save()
    return strategy
