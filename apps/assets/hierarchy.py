"""The assets as a tree. It may be of any depth, so nothing here recurses."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass

from apps.assets.models import Asset
from apps.studies.models import Study


@dataclass
class Branch:
    asset: Asset
    depth: int
    descendants: int = 0


def outline(assets: Iterable[Asset]) -> list[Branch]:
    """Every asset, each followed by those under it."""
    children = defaultdict(list)
    for asset in assets:
        children[asset.parent_id].append(asset)
    branches = []
    waiting = [Branch(asset, 0) for asset in reversed(children[None])]
    while waiting:
        branch = waiting.pop()
        branches.append(branch)
        waiting += [Branch(child, branch.depth + 1) for child in reversed(children[branch.asset.pk])]
    by_id = {branch.asset.pk: branch for branch in branches}
    for branch in reversed(branches):
        if branch.asset.parent_id:
            by_id[branch.asset.parent_id].descendants += branch.descendants + 1
    return branches


def ancestors(asset: Asset) -> list[Asset]:
    """From the top down, in one query."""
    candidates = Asset.objects.filter(study_id=asset.study_id, children__isnull=False).distinct()
    parents = {parent.pk: parent for parent in candidates.only("parent", "name")}
    line = []
    while asset.parent_id in parents:
        asset = parents.pop(asset.parent_id)
        line.append(asset)
    return line[::-1]


def usual_kind(study: Study, parent: Asset | None) -> str:
    """What a new asset in this place most likely is."""
    if parent:
        return Asset.Kind.SUBSYSTEM if parent.kind == Asset.Kind.SYSTEM else Asset.Kind.COMPONENT
    return Asset.Kind.COMPONENT if Asset.objects.filter(study=study).exists() else Asset.Kind.SYSTEM
