"""Deciding on inspections as they are logged. The form, the API and the import all come through `place`."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import count
from typing import cast

from django.db import transaction
from django.db.models import Max

from apps.monitoring.alerts import raise_alerts
from apps.monitoring.assessing import Assessor
from apps.monitoring.engine import thresholds as engine
from apps.monitoring.engine.frequency import frequencies
from apps.monitoring.models import Inspection, Placement, Region, RiskFactor
from apps.problems import Problem
from apps.studies.models import Study

ROWS_PER_STATEMENT = 2000


def free_numbers(study: Study, above: int = 0) -> Iterator[int]:
    """Call it in the transaction that uses them. A deleted entry's number is not used again."""
    _take_turn(study)
    highest = Inspection.history.filter(study=study).aggregate(highest=Max("number"))["highest"] or 0
    stored = Inspection.objects.filter(study=study).aggregate(highest=Max("number"))["highest"] or 0
    return count(max(highest, stored, above) + 1)


def _take_turn(study: Study) -> None:
    """Entries that arrive together are taken in turn, so that each counts the others."""
    if transaction.get_connection().in_atomic_block:
        list(Study.objects.select_for_update(no_key=True).filter(pk=study.pk).values_list("pk"))


@transaction.atomic
def place(study: Study, entries: Sequence[Inspection]) -> None:
    """Places saved entries that are new, or whose date, factor or criticality was corrected.

    A corrected entry keeps the thresholds that it was first placed under, unless it moves to another factor.
    """
    _take_turn(study)
    assessor = Assessor(study)
    earlier = _placements_of(entries)
    by_factor = defaultdict(list)
    for entry in entries:
        old = earlier.get(entry.pk)
        if not old or (old.factor_uid, old.date, old.criticality) != (
            entry.factor.uid,
            entry.date,
            entry.criticality,
        ):
            by_factor[entry.factor].append(entry)
    logged_days = _logged_days(by_factor)

    placements = []
    for factor, fresh in by_factor.items():
        current: engine.Thresholds | None = None
        rates = frequencies(logged_days[factor.pk], [entry.date.toordinal() for entry in fresh])
        for entry, frequency in zip(fresh, rates, strict=True):
            old = earlier.get(entry.pk)
            if old and old.factor_uid == factor.uid:
                frequency = old.frequency if old.date == entry.date else frequency
                placements.append(_decide(entry, frequency, old.thresholds, old.rule))
            else:
                current = current or _thresholds(assessor, factor)
                placements.append(_decide(entry, frequency, current, assessor.policy.rule))

    replaced = [earlier[new.inspection_id].pk for new in placements if new.inspection_id in earlier]
    for start in range(0, len(replaced), ROWS_PER_STATEMENT):
        Placement.objects.filter(pk__in=replaced[start : start + ROWS_PER_STATEMENT]).delete()
    Placement.objects.bulk_create(placements, ROWS_PER_STATEMENT)
    raise_alerts(study, [new.inspection for new in placements if _turns_intolerable(new, earlier)])


def _placements_of(entries: Sequence[Inspection]) -> dict[int, Placement]:
    ids = [entry.pk for entry in entries]
    return {
        placement.inspection_id: placement
        for start in range(0, len(ids), ROWS_PER_STATEMENT)
        for placement in Placement.objects.filter(inspection__in=ids[start : start + ROWS_PER_STATEMENT])
    }


def _logged_days(by_factor: dict[RiskFactor, list[Inspection]]) -> dict[int, list[int]]:
    """The days of each factor's other entries."""
    fresh = {entry.pk for entries in by_factor.values() for entry in entries}
    days = defaultdict(list)
    stored = Inspection.objects.filter(factor__in=list(by_factor)).order_by()
    for pk, factor, date in stored.values_list("pk", "factor", "date"):
        if pk not in fresh:
            days[factor].append(date.toordinal())
    return days


def _thresholds(assessor: Assessor, factor: RiskFactor) -> engine.Thresholds:
    try:
        return assessor.thresholds(factor)
    except Problem as cause:
        raise Problem(
            "An entry for %(factor)s cannot be placed yet. %(cause)s",
            factor=str(factor),
            cause=cause,
            where="factor",
        ) from cause


def _decide(entry: Inspection, frequency: float, thresholds: engine.Thresholds, rule: str) -> Placement:
    return Placement(
        study_id=entry.study_id,
        inspection=entry,
        factor_uid=entry.factor.uid,
        date=entry.date,
        criticality=entry.criticality,
        frequency=frequency,
        rule=rule,
        gradient_low=thresholds.gradient.low,
        gradient_high=thresholds.gradient.high,
        baseline_magnitude=thresholds.baseline_magnitude,
        region=thresholds.region(cast(engine.Rule, rule), entry.criticality, frequency),
    )


def _turns_intolerable(new: Placement, earlier: dict[int, Placement]) -> bool:
    old = earlier.get(new.inspection_id)
    return new.region == Region.INTOLERABLE and not (
        old and (old.region, old.factor_uid) == (new.region, new.factor_uid)
    )
