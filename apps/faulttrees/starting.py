"""Starting a tree from a functional failure."""

from collections.abc import Collection, Mapping
from itertools import count
from typing import Any

from apps.assets.models import Asset, FunctionalFailure
from apps.faulttrees.documents import new_document
from apps.faulttrees.models import LONGEST_MISSION, FaultTree
from apps.studies.models import Study

HOURS_IN_A_YEAR = 8760


def a_year(study: Study) -> float:
    return round(HOURS_IN_A_YEAR / study.hours_per_unit, 2)


def asset_with_mtbf(failure: FunctionalFailure, assets: Mapping[int, Asset] | None = None) -> Asset | None:
    """The failure's subsystem, or the nearest asset above it, that has a mean life."""
    assets = assets or Asset.objects.filter(study=failure.study_id).in_bulk()
    asset = assets.get(failure.function.asset_id)
    while asset and not asset.life:
        asset = assets.get(asset.parent_id or 0)
    return asset


def codes_in(study: Study) -> set[str]:
    return set(FaultTree.objects.filter(study=study).values_list("code", flat=True))


def free_code(taken: Collection[str], wanted: str = "") -> str:
    stem = "-".join(wanted.replace(":", " ").split())[:90]
    codes = ((f"{stem}-{number}" if number > 1 else stem) if stem else f"FT{number}" for number in count(1))
    return next(code for code in codes if code not in taken)


def defaults_for(failure: FunctionalFailure) -> dict[str, Any]:
    asset = asset_with_mtbf(failure)
    return {
        "code": free_code(codes_in(failure.study), f"FT-{failure.code}"),
        "name": failure.description,
        "mission_time": min(float(f"{asset.life.mean:.6g}"), LONGEST_MISSION)
        if asset and asset.life
        else a_year(failure.study),
        "document": new_document(failure.description),
    }


def start_tree(failure: FunctionalFailure) -> FaultTree:
    return FaultTree.objects.create(study=failure.study, functional_failure=failure, **defaults_for(failure))
