"""Comparing a hazard's fault tree with its tolerable hazard rate."""

from collections.abc import Sequence
from dataclasses import dataclass

from django.utils.translation import gettext_lazy as _

from apps.faulttrees.handover import StudyTrees
from apps.sil.engine.allocation import Allocation
from apps.sil.models import Hazard
from apps.studies.blocks import Badge
from apps.studies.models import Study

#: A rate that is exactly the THR meets it, whatever the last digits of its integral.
ROUNDING = 1e-8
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
        rate = trees.failure_rate(tree)
        if rate is None:
            return TreeCheck(tree.name, tree.get_absolute_url(), None, "unknown")
        # A rate may rise over the mission (wear, redundancy) or fall (early failures, a recent test), so the
        # higher figure counts.
        per_hour = max(rate.at_mission_time, rate.mean) / study.hours_per_unit
        is_met = per_hour <= allocation.thr * (1 + ROUNDING)
        return TreeCheck(tree.name, tree.get_absolute_url(), per_hour, "met" if is_met else "missed")

    return [
        check(hazard.tree_id, allocation) if hazard.tree_id else None
        for hazard, allocation in zip(hazards, allocations, strict=True)
    ]
