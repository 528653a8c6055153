"""A study's strategies by component, in a fixed number of queries. The plan reads them here.

    strategies = StudyStrategies(study)
    for component in strategies.components:
        strategies.of(component)         # its Strategy records
        strategies.current(component)    # what is done today, or None
        strategies.reference(component)  # the current one, else the first
        strategies.completed(strategy)   # with the inputs of the tasks that only its alternatives have

`Strategy.part()` and `Strategy.policy()` give the engine's input. `part()` raises `Problem` where there is no
life.
"""

from copy import copy
from functools import cached_property
from typing import Any

from apps.assets.models import Asset
from apps.strategies.models import Strategy
from apps.studies.models import Study
from apps.studies.sharing import read_once

#: The inputs that a strategy has no reason to give unless it has that interval.
TASK_INPUTS = {
    "inspection_interval": ("pf_interval", "detection", "hidden", "inspection_time"),
    "replacement_interval": ("replacement_basis", "replacement_time"),
}


def _strategies_of(study: Study) -> list[Strategy]:
    strategies = Strategy.objects.filter(study=study).defer("published_tree__document")
    linked = strategies.select_related("component", "study", "task__mode", "published_tree")
    return list(linked.prefetch_related("task__mode__answers", "component__life_data"))


class StudyStrategies:
    def __init__(self, study: Study) -> None:
        self.study = study

    @cached_property
    def all(self) -> list[Strategy]:
        return read_once(_strategies_of, self.study)

    @cached_property
    def _by_component(self) -> dict[Asset, list[Strategy]]:
        grouped: dict[Asset, list[Strategy]] = {}
        for strategy in self.all:
            grouped.setdefault(strategy.component, []).append(strategy)
        return grouped

    @property
    def components(self) -> list[Asset]:
        return list(self._by_component)

    def of(self, component: Asset) -> list[Strategy]:
        return self._by_component.get(component, [])

    def current(self, component: Asset) -> Strategy | None:
        return next((strategy for strategy in self.of(component) if strategy.current), None)

    def reference(self, component: Asset) -> Strategy | None:
        return self.current(component) or next(iter(self.of(component)), None)

    def completed(self, strategy: Strategy) -> Strategy:
        """A copy, not to be saved, with the inputs of the tasks that it lacks.

        What it leaves unset comes from the component's first strategy with that task: run-to-failure says
        nothing of how long an inspection would take.
        """
        filled = copy(strategy)
        for interval, names in TASK_INPUTS.items():
            giver = next((each for each in self.of(strategy.component) if getattr(each, interval)), None)
            if giver and not getattr(strategy, interval):
                for name in names:
                    field: Any = Strategy._meta.get_field(name)
                    if strategy.value(name) == field.get_default():
                        setattr(filled, name, getattr(giver, name))
        # Without a P-F interval of its own, its typed life counted up to failure, and must still do so.
        if strategy.mean_life and not strategy.pf_interval:
            filled.mean_life = filled.life_until_degraded(strategy.mean_life) or strategy.mean_life
        return filled
