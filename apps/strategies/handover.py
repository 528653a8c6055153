"""A study's strategies by component, in a fixed number of queries. The plan reads them here.

    strategies = StudyStrategies(study)
    for component in strategies.components:
        strategies.of(component)         # its Strategy records
        strategies.current(component)    # what is done today, or None
        strategies.reference(component)  # the current one, else the first, for the inputs of its `part()`

`Strategy.part()` and `Strategy.policy()` give the engine's input. `part()` raises `Problem` where there is no
life.
"""

from functools import cached_property

from apps.assets.models import Asset
from apps.strategies.models import Strategy
from apps.studies.models import Study


class StudyStrategies:
    def __init__(self, study: Study) -> None:
        self.study = study

    @cached_property
    def all(self) -> list[Strategy]:
        strategies = Strategy.objects.filter(study=self.study)
        return list(strategies.select_related("component", "study", "task__mode"))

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
