"""The templates that a new net can start from."""

from collections.abc import Callable
from dataclasses import dataclass

from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from apps.petrinets.engine.net import Net
from apps.petrinets.starters import nets
from apps.studies.blocks import Words


@dataclass(frozen=True)
class Starter:
    label: Words
    summary: Words
    build: Callable[[], Net]

    @property
    def name(self) -> str:
        return gettext("New net") if self.build is Net else str(self.label)


STARTERS = {
    "empty": Starter(_("Empty net"), _("Draw your own from nothing."), Net),
    "inspection": Starter(
        _("Inspection and replacement"),
        _("A part degrades, and fails a P-F interval later unless it is found or retired first."),
        nets.inspection_and_replacement,
    ),
    "k_of_n": Starter(
        _("k out of n, with repair crews"),
        _("Redundant units queue for a limited number of crews."),
        nets.k_out_of_n,
    ),
    "spares": Starter(
        _("Spares with a lead time"),
        _("Each failure takes a spare from stock and orders another."),
        nets.spares,
    ),
    "standby": Starter(
        _("Standby with a hidden failure"),
        _("A standby unit fails unseen until a test, or a demand, finds it."),
        nets.standby,
    ),
    "imperfect_repair": Starter(
        _("Imperfect repair"),
        _("Some repairs leave the part as new, and the others leave it with a shorter life."),
        nets.imperfect_repair,
    ),
}
