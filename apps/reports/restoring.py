"""Making a new study from a snapshot, which may come from a file and so is checked on the way."""

from collections.abc import Iterable
from graphlib import TopologicalSorter
from typing import Any

from django.core.exceptions import ValidationError
from django.db import models, transaction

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


@transaction.atomic
def restore_snapshot(snapshot: dict[str, Any], history: list[Row], owner: Any) -> Study:
    """Data that is not a snapshot raises whatever it trips over, such as KeyError or ValidationError."""
    if unknown := snapshot["records"].keys() - {model._meta.label_lower for model in study_models()}:
        raise ValueError(f"unknown kinds of record: {', '.join(sorted(unknown))}")
    study = Study(**{name: snapshot["study"][name] for name in STUDY_FIELDS})
    study.clean_fields(exclude=["slug"])
    create_study(study, owner)
    ids: Ids = {}
    restored = []
    for model in _in_dependency_order():
        rows, fields = snapshot["records"].get(model._meta.label_lower, []), archived_fields(model)
        _check_shape(model, rows, fields)
        known = [field for field in fields if not is_link(field) or field.related_model in ids]
        records = [_build(model, study, row, known, ids) for row in rows]
        model._base_manager.bulk_create(records, ROWS_PER_STATEMENT)
        ids[model] = {row["uid"]: record.pk for row, record in zip(rows, records, strict=True)}
        restored.append((model, rows, [field for field in fields if field not in known]))
    for model, rows, postponed in restored:
        _link(model, rows, postponed, ids)
    EarlierChange.objects.bulk_create([_earlier_change(study, row) for row in history], ROWS_PER_STATEMENT)
    return study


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
    if len({row["uid"] for row in rows}) != len(rows):
        raise ValueError(f"{label} repeats a uid")
    for field in fields:
        if field.related_model is model:
            # Raises a ValueError for a record that is its own ancestor.
            TopologicalSorter({row["uid"]: [row[field.name]] for row in rows}).prepare()


def _build(model: type[StudyData], study: Study, row: Row, fields: list[Any], ids: Ids) -> StudyData:
    def value(field: Any) -> Any:
        if row[field.name] is None:
            return None
        return (
            ids[field.related_model][row[field.name]] if is_link(field) else field.to_python(row[field.name])
        )

    record = model(study=study, **{field.attname: value(field) for field in fields})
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


def _link(model: Any, rows: list[Row], postponed: list[Any], ids: Ids) -> None:
    own = ids[model]
    for field in postponed:
        linked = [
            model(pk=own[row["uid"]], **{field.attname: ids[field.related_model][row[field.name]]})
            for row in rows
            if row[field.name] is not None
        ]
        model._base_manager.bulk_update(linked, [field.name], batch_size=500)
    for field in many_links(model):
        through, (source, target) = field.remote_field.through, pair_names(field)
        through.objects.bulk_create(
            through(**{source: own[row["uid"]], target: ids[field.related_model][uid]})
            for row in rows
            for uid in row[field.name]
        )


def _earlier_change(study: Study, row: Row) -> EarlierChange:
    fields = [{name: str(each[name]) for name in FieldChange.__annotations__} for each in row["fields"]]
    texts = {name: row[name] or "" for name in ("user", "action", "kind", "record")}
    change = EarlierChange(study=study, at=row["at"], fields=fields, **texts)
    _check_fields(change, ["study"])
    return change
