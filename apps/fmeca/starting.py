"""Starting a worksheet's rows from the study's key components."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from django.db.models import Max
from simple_history.utils import bulk_create_with_history

from apps.assets.models import Asset
from apps.faulttrees.handover import StudyTrees
from apps.faulttrees.models import FaultTree
from apps.fmeca.models import FailureMode, Worksheet


@dataclass(frozen=True)
class Candidate:
    component: Asset
    tree: FaultTree | None  #: None for a component that is key for its cost alone.
    present: bool  #: The worksheet has a row for this component and tree.
    suggested: bool  #: It has none for the component, and this is the component's first tree.

    @property
    def key(self) -> str:
        return f"{self.component.pk}:{self.tree.pk if self.tree else ''}"

    def describe(self) -> dict[str, Any]:
        return {
            "key": self.key,
            "component": self.component.code,
            "tree": self.tree and self.tree.code,
            "present": self.present,
            "suggested": self.suggested,
        }


def candidates(worksheet: Worksheet) -> list[Candidate]:
    pairs = set(worksheet.modes.values_list("linked_asset", "tree"))
    listed = {asset for asset, _ in pairs}
    return [
        Candidate(
            key.component,
            tree,
            present=(key.component.pk, tree and tree.pk) in pairs,
            suggested=rank == 0 and key.component.pk not in listed,
        )
        for key in StudyTrees(worksheet.study).key_components()
        for rank, tree in enumerate(key.trees or [None])
    ]


def add_rows(worksheet: Worksheet, chosen: Sequence[Candidate]) -> list[FailureMode]:
    last = worksheet.modes.aggregate(last=Max("position"))["last"] or 0
    modes = [
        FailureMode(
            study=worksheet.study,
            worksheet=worksheet,
            position=position,
            linked_asset=candidate.component,
            tree=candidate.tree,
        )
        for position, candidate in enumerate(chosen, last + 1)
    ]
    return bulk_create_with_history(modes, FailureMode)
