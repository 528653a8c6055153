"""Choosing the components of a tree that go on to FMECA."""

from collections.abc import Sequence

from apps.faulttrees.models import FaultTree, KeyComponent
from apps.faulttrees.resolving import library_of
from apps.problems import Problem


def chosen_codes(tree: FaultTree) -> list[str]:
    return list(tree.key_components.values_list("component__code", flat=True))


def choose(tree: FaultTree, codes: Sequence[str]) -> None:
    """Makes these the tree's key components, in place of any others."""
    within = library_of(tree).components_of(tree)
    for code in codes:
        if code not in within:
            raise Problem("The tree has no event of the component “%(code)s”.", code=code, where="components")
    before = chosen_codes(tree)
    tree.key_components.exclude(component__code__in=codes).delete()
    for code in dict.fromkeys(codes):
        if code not in before:
            KeyComponent.objects.create(study_id=tree.study_id, tree=tree, component=within[code])
