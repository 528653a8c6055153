"""The warning for trees whose mission time is not the calendar's for every component."""

from collections.abc import Iterable

from django.utils.translation import gettext

from apps.faulttrees.models import FaultTree
from apps.faulttrees.resolving import library_of
from apps.studies.blocks import Text
from apps.studies.wording import format_number, join_names


def part_time_notices(trees: Iterable[FaultTree]) -> list[Text]:
    shares = {asset: share for tree in trees for asset, share in library_of(tree).part_time_in(tree).items()}
    names = [f"{asset.name} ({format_number(100 * share, 2)}%)" for asset, share in shares.items()]
    words = gettext(
        "Some lives count time in use, and nothing is converted: the part is taken to be in use for the "
        "whole mission time. By its life data, it is in use for only this share of the day: %(names)s"
    )
    return [Text(words % {"names": join_names(names, 20)}, "warning")] if names else []
