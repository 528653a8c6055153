"""Comparing a hazard's fault tree with its tolerable hazard rate."""

from collections.abc import Sequence
from dataclasses import dataclass

from django.utils.translation import gettext_lazy as _

from apps.faulttrees.handover import StudyTrees
from apps.sil.engine.allocation import Allocation
from apps.sil.models import Hazard
from apps.studies.blocks import Badge
from apps.studies.models import Study

VERDICTS = {
    "met": Badge(_("Within the THR"), "success"),
    "missed": Badge(_("Above the THR"), "danger"),
    "unknown": Badge(_("No frequency: see the tree"), "warning"),
}


@dataclass(frozen=True)
class TreeCheck:
    name: str
    url: str
    frequency_per_hour: float | None
    verdict: str


def check_trees(
    study: Study, hazards: Sequence[Hazard], allocations: Sequence[Allocation]
) -> list[TreeCheck | None]:
    if not any(hazard.tree_id for hazard in hazards):
        return [None] * len(hazards)
    trees = StudyTrees(study)
    by_id = {tree.pk: tree for tree in trees.all}

    def check(tree_id: int, allocation: Allocation) -> TreeCheck:
        tree = by_id[tree_id]
        frequency = trees.failure_frequency(tree)
        if frequency is None:
            return TreeCheck(tree.name, tree.get_absolute_url(), None, "unknown")
        # A frequency may rise over the mission (wear, redundancy) or fall (no repair), so the higher figure
        # counts.
        figures = [
            float(figure) for figure in (frequency.at_mission_time, frequency.mean) if figure is not None
        ]
        per_hour = max(figures) / study.hours_per_unit
        return TreeCheck(
            tree.name, tree.get_absolute_url(), per_hour, "met" if per_hour <= allocation.thr else "missed"
        )

    return [
        check(hazard.tree_id, allocation) if hazard.tree_id else None
        for hazard, allocation in zip(hazards, allocations, strict=True)
    ]
