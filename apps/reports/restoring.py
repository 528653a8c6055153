"""Making a new study from a snapshot, which may come from a file and so is checked on the way."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import MAXYEAR, MINYEAR, datetime
from graphlib import TopologicalSorter
from typing import Any

from django.core.exceptions import ValidationError
from django.db import models, transaction

from apps.grids import bulk
from apps.reports.snapshot import (
    STUDY_FIELDS,
    Row,
    archived_fields,
    is_link,
    many_links,
    pair_names,
    take_history,
    take_snapshot,
)
from apps.studies.creating import create_study
from apps.studies.history import FieldChange
from apps.studies.locking import consistent_reading
from apps.studies.models import EarlierChange, Study, StudyData, study_models

ROWS_PER_STATEMENT = 2000
Ids = dict[type[models.Model], dict[str, int]]


def copy_study(study: Study, owner: Any, name: str, for_editor: bool = True) -> Study:
    with consistent_reading():
        snapshot, history = take_snapshot(study, for_editor), take_history(study, for_editor)
    snapshot["study"]["name"] = name
    return restore_snapshot(snapshot, history, owner)


def restore_snapshot(snapshot: dict[str, Any], history: list[Row], owner: Any) -> Study:
    return check_snapshot(snapshot, history).store(owner)


@dataclass(frozen=True)
class Checked:
    """A study's records, unsaved and not yet linked. Other writers wait only while they are stored."""

    study: Study
    #: Each model's rows and their records, in the order of storing.
    tables: list[tuple[type[StudyData], list[Row], list[StudyData]]]
    changes: list[EarlierChange]

    @transaction.atomic
    def store(self, owner: Any) -> Study:
        study = create_study(self.study, owner)
        ids: Ids = {}
        later = []
        for model, rows, records in self.tables:
            links = [field for field in archived_fields(model) if is_link(field)]
            later.append([field for field in links if field.related_model not in ids])
            for record in records:
                record.study_id = study.pk
            for field in links:
                if field.related_model in ids:
                    _point(field, rows, records, ids)
            if model._meta.pk.has_default():  # Such an id is drawn at random, to hide the order of answers.
                model._base_manager.bulk_create(records, ROWS_PER_STATEMENT)
            else:
                bulk.insert(records)
            ids[model] = {row["uid"]: record.pk for row, record in zip(rows, records, strict=True)}
        for (model, rows, records), postponed in zip(self.tables, later, strict=True):
            for field in postponed:
                bulk.update(_point(field, rows, records, ids), [field.name])
            _pair(model, rows, ids)
        for change in self.changes:
            change.study = study
        EarlierChange.objects.bulk_create(self.changes, ROWS_PER_STATEMENT)
        return study


def check_snapshot(snapshot: dict[str, Any], history: list[Row]) -> Checked:
    """Data that is not a snapshot raises whatever it trips over, such as KeyError or ValidationError.

    A link to nothing, and what only the database's constraints find, is raised by `store`.
    """
    if unknown := snapshot["records"].keys() - {model._meta.label_lower for model in study_models()}:
        raise ValueError(f"unknown kinds of record: {', '.join(sorted(unknown))}")
    study = Study(**{name: snapshot["study"][name] for name in STUDY_FIELDS})
    study.clean_fields(exclude=["slug"])
    tables = []
    for model in _in_dependency_order():
        rows, fields = snapshot["records"].get(model._meta.label_lower, []), archived_fields(model)
        _check_shape(model, rows, fields)
        own = [field for field in fields if not is_link(field)]
        records = [_build(model, row, own) for row in rows]
        if len({record.uid for record in records}) != len(records):
            raise ValueError(f"{model._meta.label_lower} repeats a uid")
        tables.append((model, rows, records))
    return Checked(study, tables, [_earlier_change(row) for row in history])


def _in_dependency_order() -> Iterable[type[StudyData]]:
    """A model comes after those that it must link to.

    Optional links may form cycles, and are set afterwards.
    """
    required = {
        model: [field.related_model for field in archived_fields(model) if is_link(field) and not field.null]
        for model in study_models()
    }
    return TopologicalSorter(required).static_order()


def _check_shape(model: type[StudyData], rows: list[Row], fields: list[Any]) -> None:
    label, names = model._meta.label_lower, {field.name for field in (*fields, *many_links(model))}
    for row in rows:
        if row.keys() != names:
            raise ValueError(f"{label} lacks or adds the fields {', '.join(sorted(row.keys() ^ names))}")
    for field in fields:
        if field.related_model is model:
            # Raises a ValueError for a record that is its own ancestor.
            TopologicalSorter({row["uid"]: [row[field.name]] for row in rows}).prepare()


def _build(model: type[StudyData], row: Row, fields: list[Any]) -> StudyData:
    def value(field: Any) -> Any:
        return None if row[field.name] is None else field.to_python(row[field.name])

    record = model(**{field.attname: value(field) for field in fields})
    _check_fields(record, [field.name for field in model._meta.concrete_fields if field.is_relation])
    record.check_restored()
    return record


def _check_fields(record: models.Model, links: list[str]) -> None:
    """Each field's own range.

    Rules over several fields judge an edit, and may refuse what is rightly stored.
    """
    try:
        base: Any = StudyData if isinstance(record, StudyData) else models.Model
        base.clean_fields(record, exclude=links)
    except ValidationError as error:
        for name, causes in error.error_dict.items():
            # A value that the product itself left empty need not be one that a form would take.
            if real := [cause for cause in causes if cause.code not in ("blank", "null")]:
                raise ValueError(
                    f"{record._meta.label_lower}.{name}: {' '.join(real[0].messages)}"
                ) from error
    for name, value in vars(record).items():
        # Without a zone it would be read in this site's. In the calendar's first and last year it may not
        # exist in this site's, and every page that shows it would fail.
        if isinstance(value, datetime) and (value.tzinfo is None or value.year in (MINYEAR, MAXYEAR)):
            raise ValueError(f"{record._meta.label_lower}.{name} lacks a time zone, or is out of range")


def _point(field: Any, rows: list[Row], records: list[StudyData], ids: Ids) -> list[StudyData]:
    """Sets that link, and gives the records that have one."""
    linked = []
    for row, record in zip(rows, records, strict=True):
        if row[field.name] is not None:
            setattr(record, field.attname, ids[field.related_model][row[field.name]])
            linked.append(record)
    return linked


def _pair(model: type[StudyData], rows: list[Row], ids: Ids) -> None:
    for field in many_links(model):
        through, (source, target) = field.remote_field.through, pair_names(field)
        through.objects.bulk_create(
            through(**{source: ids[model][row["uid"]], target: ids[field.related_model][uid]})
            for row in rows
            for uid in row[field.name]
        )


def _earlier_change(row: Row) -> EarlierChange:
    fields = [{name: str(each[name]) for name in FieldChange.__annotations__} for each in row["fields"]]
    texts = {name: row[name] or "" for name in ("user", "action", "kind", "record")}
    change = EarlierChange(at=row["at"], fields=fields, **texts)
    _check_fields(change, ["study"])
    return change
