from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any, ClassVar

from django.utils.translation import gettext_lazy as _

from apps.assets.file_units import time_in_other_unit
from apps.grids.columns import Column
from apps.grids.grid import Grid
from apps.grids.importer import Run
from apps.jobs.lifecycle import start_job
from apps.lifedata.analyses import FIT
from apps.lifedata.engine.files import ALIASES, FAILURE, IN_HOURS, SUSPENSION, VAGUE
from apps.lifedata.models import DataSet, LifeRecord
from apps.problems import Problem

OUTCOMES = [
    (LifeRecord.Outcome.FAILURE.value, LifeRecord.Outcome.FAILURE.label, *FAILURE),
    (LifeRecord.Outcome.SUSPENSION.value, LifeRecord.Outcome.SUSPENSION.label, *SUSPENSION),
]


def _column(name: str, **options: Any) -> Column:
    return Column(name, aliases=ALIASES[name], vague_aliases=VAGUE.get(name, ()), **{"width": 110, **options})


def _age_used(record: LifeRecord) -> float | None:
    with suppress(Problem):
        _, working, failed_by, _ = record.observation()
        return failed_by or working
    return None


def _refuse_mixed_units(run: Run) -> None:
    """Only the age itself is converted from hours, though the others in that file are surely in hours too."""
    if "age_hours" in run.mapping:
        for name in ("last_working", "entry"):
            if row := next((row for row in run.rows if row[name]), None):
                text = _(
                    "The age is in hours, but this column is not converted. Give all ages in the study's "
                    "unit."
                )
                run.error(row, name, text)


class RecordGrid(Grid):
    name = "life-records"
    title = _("Life records")
    help = _(
        "One row for each part, with its age or its installation and removal dates. Its outcome is a failure "
        "(F or 1), or a suspension (S or 0) if it still works or was removed for another reason. Without the "
        "suspensions, the life comes out too short. A part with neither an age nor a removal date needs "
        "the date that the records run up to, under the set's Settings."
    )
    empty_text = _("Type or paste an age and an outcome in each row, or import a file.")
    model = LifeRecord
    parent_field = "data_set"
    columns: ClassVar[Sequence[Column]] = [
        _column("time", width=100),
        Column("outcome", aliases=["failed", *ALIASES["failed"]], choices=OUTCOMES, width=110),
        _column("count", width=80),
        *map(_column, ("last_working", "entry")),
        *(_column(name, width=104) for name in ("installed", "removed", "last_working_on", "observed_from")),
        Column("age_used", _("age used"), "number", unit="{time}", compute=_age_used, width=100),
        Column("reference", aliases=["serial number", "serial", "work order", "id"], width=120),
    ]

    def declared_columns(self) -> Sequence[Column | str]:
        """Meters count hours whatever the study counts, so a column headed “Hours” is converted."""
        if self.study.hours_per_unit == 1:
            return self.columns
        own = [
            replace(column, aliases=[alias for alias in column.aliases if alias not in IN_HOURS])
            for column in self.columns
        ]
        hours = time_in_other_unit("age_hours", _("age in hours"), 1, "time", "age", "time", "life")
        return [*own, replace(hours, aliases=[*hours.aliases, *IN_HOURS])]

    def store(self, run: Run) -> None:
        _refuse_mixed_units(run)
        super().store(run)
        if not (run.errors or run.preview):
            # Older records that no longer make sense must not stop new ones. The page then says what is
            # wrong.
            with suppress(Problem):
                start_job(FIT, DataSet.objects.get(pk=self.parent.pk))
