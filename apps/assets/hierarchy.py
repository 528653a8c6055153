"""The assets as a tree. It may be of any depth, so nothing here recurses."""

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable
from dataclasses import dataclass

from apps.assets.models import Asset
from apps.studies.models import Study

Key = Callable[[Asset], Hashable]


@dataclass
class Branch:
    asset: Asset
    depth: int
    descendants: int = 0


def outline(assets: Iterable[Asset]) -> list[Branch]:
    """Every asset, each followed by those under it."""
    return _outline(assets, lambda asset: asset.pk, lambda asset: asset.parent_id)


def sketch(imported: Iterable[Asset]) -> list[Branch]:
    """The outline of an import's assets, which may have no ids yet, with the stored ones above them."""
    assets: dict[Hashable, Asset] = {}
    for start in imported:
        asset: Asset | None = start
        while asset and asset.uid not in assets:
            assets[asset.uid] = asset
            asset = asset.parent
    return _outline(assets.values(), lambda asset: asset.uid, lambda asset: asset.parent and asset.parent.uid)


def _outline(assets: Iterable[Asset], key: Key, parent_key: Key) -> list[Branch]:
    children = defaultdict(list)
    for asset in assets:
        children[parent_key(asset)].append(asset)
    branches = []
    waiting = [Branch(asset, 0) for asset in reversed(children[None])]
    while waiting:
        branch = waiting.pop()
        branches.append(branch)
        waiting += [Branch(child, branch.depth + 1) for child in reversed(children[key(branch.asset)])]
    by_key = {key(branch.asset): branch for branch in branches}
    for branch in reversed(branches):
        if branch.depth:
            by_key[parent_key(branch.asset)].descendants += branch.descendants + 1
    return branches


def implied_kinds(imported: Iterable[Asset]) -> list[tuple[Asset, str]]:
    """Their parents are subsystems, or systems if they stand at the top and have subsystems."""
    parents = {asset.parent.uid: asset.parent for asset in imported if asset.parent}
    above = {parent.parent.uid for parent in parents.values() if parent.parent}
    return [
        (parent, Asset.Kind.SYSTEM if uid in above and not parent.parent else Asset.Kind.SUBSYSTEM)
        for uid, parent in parents.items()
    ]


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
