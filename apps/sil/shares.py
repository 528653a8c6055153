"""The rule that the shares of a system-level rate do not exceed it.

Every way of saving a hazard ends here.
"""

from fractions import Fraction

from django.db import transaction

from apps.problems import Problem
from apps.sil.engine.allocation import exact
from apps.sil.models import SystemRate
from apps.studies.models import Study


def allotted(rate: SystemRate) -> Fraction:
    return sum((exact(hazard.share) for hazard in rate.hazards.all() if hazard.share), Fraction(0))


@transaction.atomic
def check_shares(study: Study) -> None:
    # Locked, so that two people cannot each take the last of a rate.
    for rate in (
        SystemRate.objects.select_for_update(no_key=True).filter(study=study).prefetch_related("hazards")
    ):
        if (total := allotted(rate)) > 1:
            raise Problem(
                "The shares of “%(name)s” would add up to %(total)s. They must not exceed 1.",
                name=rate.name,
                total=f"{float(total):.15g}",
                where="share",
            )
