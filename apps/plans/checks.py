"""A calendar to start from."""

from django.db import transaction
from django.utils.translation import gettext_lazy as _

from apps.plans.models import Check
from apps.studies.models import Study

USUAL_HOURS = (
    (_("Daily"), 24),
    (_("Weekly"), 168),
    (_("Monthly"), 730),
    (_("Quarterly"), 2190),
    (_("Half-yearly"), 4380),
    (_("Yearly"), 8760),
    (_("Two-yearly"), 17_520),
)


@transaction.atomic
def add_usual_checks(study: Study) -> None:
    """Only to an empty calendar."""
    if not Check.objects.filter(study=study).exists():
        for name, hours in USUAL_HOURS:
            Check.objects.create(study=study, name=str(name), interval=hours / study.hours_per_unit)
