"""Deciding on inspections as they are logged. The form, the API and the import all come through `place`."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import asdict, dataclass
from datetime import date
from functools import cached_property
from itertools import count
from typing import Any, cast

from django.db import transaction
from django.db.models import Max

from apps.grids import bulk
from apps.monitoring.alerts import raise_alerts
from apps.monitoring.assessing import Assessor
from apps.monitoring.engine import thresholds as engine
from apps.monitoring.engine.frequency import frequencies
from apps.monitoring.engine.scale import Scale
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


@dataclass(frozen=True)
class Terms:
    """What an entry is placed under."""

    thresholds: engine.Thresholds
    rule: str
    scale: Scale

    @cached_property
    def stored(self) -> dict[str, Any]:
        return {
            "rule": self.rule,
            "gradient_low": self.thresholds.gradient.low,
            "gradient_high": self.thresholds.gradient.high,
            "baseline_magnitude": self.thresholds.baseline_magnitude,
            "scale_fields": asdict(self.scale),
        }


@transaction.atomic
def place(study: Study, entries: Sequence[Inspection]) -> None:
    """Places saved entries that are new, or whose date, factor or criticality was corrected.

    A corrected entry keeps the terms that it was first placed under, unless it moves to another factor.
    """
    _take_turn(study)
    assessor = Assessor(study)
    earlier = _placements_of(entries)
    by_factor = defaultdict(list)
    for entry in entries:
        if entry.pk not in earlier or _was_corrected(entry, earlier[entry.pk]):
            by_factor[entry.factor_id].append(entry)
    placements = [new for fresh in by_factor.values() for new in _place_together(fresh, earlier, assessor)]

    replaced = [earlier[new.inspection_id].pk for new in placements if new.inspection_id in earlier]
    for start in range(0, len(replaced), ROWS_PER_STATEMENT):
        Placement.objects.filter(pk__in=replaced[start : start + ROWS_PER_STATEMENT]).delete()
    bulk.insert(placements)
    raise_alerts(study, [new.inspection for new in placements if _turns_intolerable(new, earlier)])


def _placements_of(entries: Sequence[Inspection]) -> dict[int, Placement]:
    newest = Placement.objects.aggregate(newest=Max("inspection"))["newest"] or 0
    ids = [entry.pk for entry in entries if entry.pk <= newest]  # This spares an import's new rows.
    return {
        placement.inspection_id: placement
        for start in range(0, len(ids), ROWS_PER_STATEMENT)
        for placement in Placement.objects.filter(inspection__in=ids[start : start + ROWS_PER_STATEMENT])
    }


def _was_corrected(entry: Inspection, old: Placement) -> bool:
    criticality = old.scale.criticality(entry.level, entry.score)
    return (old.factor_uid, old.date, old.criticality) != (entry.factor.uid, entry.date, criticality)


def _place_together(
    entries: list[Inspection], earlier: dict[int, Placement], assessor: Assessor
) -> Iterator[Placement]:
    """The entries are of one factor, and count towards each other's frequency."""
    factor = entries[0].factor
    olds = [earlier.get(entry.pk) for entry in entries]
    olds = [old if old and old.factor_uid == factor.uid else None for old in olds]
    present = None if all(olds) else _present_terms(assessor, factor)
    all_terms = [Terms(old.thresholds, old.rule, old.scale) if old else cast(Terms, present) for old in olds]
    windows = {terms.scale.window_days for terms in all_terms}
    days, logged = [entry.date.toordinal() for entry in entries], _other_days(entries, max(windows))
    rates = {window: frequencies(logged, days, window) for window in windows}
    for index, (entry, old, terms) in enumerate(zip(entries, olds, all_terms, strict=True)):
        same_day = old and old.date == entry.date
        frequency = old.frequency if old and same_day else rates[terms.scale.window_days][index]
        criticality = terms.scale.criticality(entry.level, entry.score)
        yield Placement(
            study_id=entry.study_id,
            inspection=entry,  # This also replaces the `entry.placement` that a reply will show.
            factor_uid=factor.uid,
            date=entry.date,
            criticality=criticality,
            frequency=frequency,
            region=terms.thresholds.region(
                cast(engine.Rule, terms.rule), terms.scale, criticality, frequency
            ),
            **terms.stored,
        )


def _other_days(entries: list[Inspection], window: int) -> list[int]:
    """The days of the factor's other entries, as far as they can fall in the window of one of these."""
    fresh, dates = {entry.pk for entry in entries}, [entry.date for entry in entries]
    first = date.fromordinal(max(min(dates).toordinal() - window, 1))
    stored = Inspection.objects.filter(factor=entries[0].factor_id, date__range=(first, max(dates)))
    return [day.toordinal() for pk, day in stored.order_by().values_list("pk", "date") if pk not in fresh]


def _present_terms(assessor: Assessor, factor: RiskFactor) -> Terms:
    try:
        return Terms(assessor.thresholds(factor), assessor.policy.rule, assessor.policy.scale())
    except Problem as cause:
        raise Problem(
            "An entry for %(factor)s cannot be placed yet. %(cause)s",
            factor=str(factor),
            cause=cause,
            where="factor",
        ) from cause


def _turns_intolerable(new: Placement, earlier: dict[int, Placement]) -> bool:
    old = earlier.get(new.inspection_id)
    return new.region == Region.INTOLERABLE and not (
        old and (old.region, old.factor_uid) == (new.region, new.factor_uid)
    )
