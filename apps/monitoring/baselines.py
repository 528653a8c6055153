"""Taking baselines from a period of the log."""

from collections import defaultdict
from datetime import date
from statistics import fmean

from django.db import transaction
from django.utils import timezone
from django.utils.translation import gettext

from apps.monitoring.models import Inspection, Policy, RiskFactor
from apps.problems import Problem
from apps.studies.models import Study


@transaction.atomic
def take_baselines(
    study: Study, first: date, last: date, factor: RiskFactor | None = None
) -> list[RiskFactor]:
    """Gives each factor with entries in the period their mean criticality and their number per day."""
    if last < first:
        raise Problem("The period cannot end before it starts.", where="last")
    if last > timezone.localdate():
        raise Problem("The period cannot end in the future, where no fault is known yet.", where="last")
    # On the present scale, not the one they were placed under: the baseline is for the entries to come.
    criticalities, scale = defaultdict(list), Policy.of(study).scale()
    entries = Inspection.objects.filter(study=study, date__range=(first, last))
    for factor_id, level, score in entries.values_list("factor", "level", "score"):
        criticalities[factor_id].append(scale.criticality(level, score))
    candidates = [factor] if factor else RiskFactor.objects.filter(study=study)
    changed = [candidate for candidate in candidates if candidate.pk in criticalities]
    if not changed:
        raise Problem("The log has no entries in that period.", where="first")
    for each in changed:
        each.baseline_criticality = fmean(criticalities[each.pk])
        each.baseline_frequency = min(len(criticalities[each.pk]) / ((last - first).days + 1), 1)
        each.baseline_source = gettext("The log from %(first)s to %(last)s") % {"first": first, "last": last}
        each.save()
    return changed
