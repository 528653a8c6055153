"""The three kinds of job, and what each takes from the study."""

from functools import cached_property
from typing import Any

from django.utils.translation import gettext_lazy as _

from apps.assets.models import Asset
from apps.faulttrees.handover import StudyTrees
from apps.jobs.kinds import JobKind
from apps.strategies.caveats import of_strategy
from apps.strategies.engine import comparison, optimisation
from apps.strategies.handover import StudyStrategies
from apps.strategies.models import Comparison, Optimisation, Strategy, Sweep
from apps.studies.models import Study

Subject = Comparison | Sweep | Optimisation


class Sources(StudyStrategies):
    """The strategies and the trees, read once for all the subjects of a page."""

    def __init__(self, study: Study) -> None:
        super().__init__(study)
        self._linked: dict[int, list[dict[str, Any]]] = {}

    @cached_property
    def trees(self) -> StudyTrees:
        return StudyTrees(self.study)

    def linked_trees(self, component: Asset) -> list[dict[str, Any]]:
        if component.pk not in self._linked:
            self._linked[component.pk] = [
                {"code": tree.code, "name": tree.name, **self.trees.frozen(tree)}
                for tree in self.trees.using(component)
            ]
        return self._linked[component.pk]


def sources_of(subject: Subject) -> Sources:
    return subject.__dict__.get("sources") or Sources(subject.study)


def strategies_of(subject: Subject) -> list[Strategy]:
    """Those whose inputs the result rests on."""
    strategies = sources_of(subject).of(subject.component)
    return [each for each in strategies if isinstance(subject, Comparison) or each == subject.strategy]


def _caveats(subject: Subject) -> dict[str, Any]:
    trees = sources_of(subject).trees
    found = [(each.name, of_strategy(each, trees)) for each in strategies_of(subject)]
    return {"caveats": [{"strategy": name, **caveat} for name, caveats in found for caveat in caveats]}


def _entry(strategy: Strategy) -> dict[str, Any]:
    return {"name": strategy.name, "current": strategy.current, "policy": strategy.policy().to_json()}


def _frozen(subject: Subject, sources: Sources, strategies: list[dict[str, Any]]) -> dict[str, Any]:
    trees = sources.linked_trees(subject.component)
    return {
        **subject.question(),
        "strategies": strategies,
        "component": subject.component.code,
        "trees": trees,
    }


def _freeze_comparison(subject: Comparison) -> dict[str, Any]:
    sources = sources_of(subject)
    entries = [{**_entry(each), "part": each.part().to_json()} for each in sources.of(subject.component)]
    frozen = _frozen(subject, sources, entries)
    comparison.check(frozen)
    return frozen


def _freeze_over_intervals(subject: Sweep | Optimisation) -> dict[str, Any]:
    """Today's tasks come along for comparison, on the same inputs as the intervals that are tried."""
    sources = sources_of(subject)
    current = sources.current(subject.component)
    entries = [{**_entry(current), "part": subject.strategy.part().to_json()}] if current else []
    return _frozen(subject, sources, entries)


def _subjects(model: Any, study: Study) -> list[Any]:
    sources = Sources(study)
    links = ["component"] if model is Comparison else ["strategy__component", "strategy__task__mode"]
    subjects = list(model.objects.filter(study=study).select_related(*links))
    for subject in subjects:
        subject.study, subject.__dict__["sources"] = study, sources
        if model is not Comparison:
            subject.strategy.study = study
    return [subject for subject in subjects if model is not Comparison or sources.of(subject.component)]


COMPARISON = JobKind(
    "strategies.comparison",
    _("Comparison of strategies"),
    Comparison,
    _freeze_comparison,
    comparison.run_part,
    comparison.count_parts,
    comparison.combine,
    subjects=lambda study: _subjects(Comparison, study),
    remarks=_caveats,
)
SWEEP = JobKind(
    "strategies.sweep",
    _("Sweep of intervals"),
    Sweep,
    _freeze_over_intervals,
    comparison.run_part,
    comparison.count_parts,
    comparison.combine,
    subjects=lambda study: _subjects(Sweep, study),
    remarks=_caveats,
)
OPTIMISATION = JobKind(
    "strategies.optimisation",
    _("Search for the best intervals"),
    Optimisation,
    _freeze_over_intervals,
    optimisation.optimise,
    optimisation.count_parts,
    subjects=lambda study: _subjects(Optimisation, study),
    remarks=_caveats,
)
KINDS = {"comparisons": COMPARISON, "sweeps": SWEEP, "optimisations": OPTIMISATION}
