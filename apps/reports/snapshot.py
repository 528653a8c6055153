"""A whole study as plain data, and back again. Copying a study goes through it.

It covers every `StudyData` model, so a new app needs no code here. Links are written as the target's uid.
Links to user accounts and a model's `secret_fields` are left out.
"""

from collections.abc import Iterable
from decimal import Decimal
from graphlib import TopologicalSorter
from typing import Any

from django.db import models, transaction

from apps.jobs.engine import plain
from apps.studies.creating import create_study
from apps.studies.models import Study, StudyData, study_models

STUDY_FIELDS = ("name", "description", "time_unit", "currency")
Row = dict[str, Any]


def _is_link(field: Any) -> bool:
    return field.is_relation and issubclass(field.related_model, StudyData)


def _fields(model: type[StudyData]) -> list[Any]:
    return [
        field
        for field in model._meta.concrete_fields
        if not field.primary_key and field.name not in model.secret_fields
        if _is_link(field) or not field.is_relation
    ]


def _pair_names(field: Any) -> tuple[str, str]:
    return f"{field.m2m_field_name()}_id", f"{field.m2m_reverse_field_name()}_id"


def _many_links(model: type[StudyData]) -> list[Any]:
    fields: Iterable[Any] = model._meta.many_to_many
    return [field for field in fields if field.remote_field.through._meta.auto_created]


def take_snapshot(study: Study) -> dict[str, Any]:
    stored = {model: list(model.archived(study).order_by("pk")) for model in study_models()}
    uids = {model: {record.pk: str(record.uid) for record in records} for model, records in stored.items()}

    def value(record: StudyData, field: Any) -> Any:
        raw = getattr(record, field.attname)
        if _is_link(field):
            return uids[field.related_model].get(raw)
        return str(raw) if isinstance(raw, Decimal) else plain(raw)

    tables = {}
    for model, records in stored.items():
        model.redact(records)
        fields = _fields(model)
        rows = {record.pk: {field.name: value(record, field) for field in fields} for record in records}
        for field in _many_links(model):
            for row in rows.values():
                row[field.name] = []
            pairs = field.remote_field.through.objects.filter(**{f"{field.m2m_field_name()}__study": study})
            for source, target in pairs.order_by("pk").values_list(*_pair_names(field)):
                if source in rows and target in uids[field.related_model]:
                    rows[source][field.name].append(uids[field.related_model][target])
        if rows:
            tables[model._meta.label_lower] = list(rows.values())
    return {"study": {name: getattr(study, name) for name in STUDY_FIELDS}, "records": tables}


def _in_dependency_order() -> Iterable[type[StudyData]]:
    """A model comes after those that it must link to.

    Optional links may form cycles, and are set afterwards.
    """
    required = {
        model: [field.related_model for field in _fields(model) if _is_link(field) and not field.null]
        for model in study_models()
    }
    return TopologicalSorter(required).static_order()


@transaction.atomic
def restore_snapshot(snapshot: dict[str, Any], owner: Any) -> Study:
    study = create_study(Study(**{name: snapshot["study"][name] for name in STUDY_FIELDS}), owner)
    ids: dict[type[models.Model], dict[str, int]] = {}
    restored = []
    for model in _in_dependency_order():
        rows = snapshot["records"].get(model._meta.label_lower, [])
        known = [field for field in _fields(model) if not _is_link(field) or field.related_model in ids]
        records = model._base_manager.bulk_create(_build(model, study, row, known, ids) for row in rows)
        ids[model] = {row["uid"]: record.pk for row, record in zip(rows, records, strict=True)}
        restored.append((model, rows, [field for field in _fields(model) if field not in known]))
    for model, rows, postponed in restored:
        _link(model, rows, postponed, ids)
    return study


def _build(
    model: type[StudyData], study: Study, row: Row, fields: list[Any], ids: dict[Any, Any]
) -> StudyData:
    values = {
        field.attname: (
            None
            if row[field.name] is None
            else ids[field.related_model][row[field.name]]
            if _is_link(field)
            else field.to_python(row[field.name])
        )
        for field in fields
    }
    return model(study=study, **values)


def _link(model: Any, rows: list[Row], postponed: list[Any], ids: dict[Any, Any]) -> None:
    own = ids[model]
    for field in postponed:
        linked = [
            model(pk=own[row["uid"]], **{field.attname: ids[field.related_model][row[field.name]]})
            for row in rows
            if row[field.name] is not None
        ]
        model._base_manager.bulk_update(linked, [field.name], batch_size=500)
    for field in _many_links(model):
        through, (source, target) = field.remote_field.through, _pair_names(field)
        through.objects.bulk_create(
            through(**{source: own[row["uid"]], target: ids[field.related_model][uid]})
            for row in rows
            for uid in row[field.name]
        )


@transaction.atomic
def copy_study(study: Study, owner: Any, name: str) -> Study:
    snapshot = take_snapshot(study)
    snapshot["study"]["name"] = name
    return restore_snapshot(snapshot, owner)
