"""Narrowing a list by its query string."""

from typing import Any

from django.db import models
from rest_framework import filters, serializers
from rest_framework.request import Request

from apps.studies.rest.strictness import RefusesUnknownFields


def filters_of(view: Any) -> dict[str, tuple[str, serializers.Field]]:
    """By parameter, its lookup and its reader: each link that the records show, `code`, `uid`, and the view's
    `filter_by`."""
    shown = view.get_serializer_class()().fields
    model = view.queryset.model
    own = {field.name: field for field in model._meta.concrete_fields}
    lookups = {
        name: field.source
        for name, field in shown.items()
        if field.source in own and (own[field.source].is_relation or name in ("code", "uid"))
    }
    return {name: (lookup, _reader(model, lookup)) for name, lookup in (lookups | view.filter_by).items()}


def _reader(model: Any, lookup: str) -> serializers.Field:
    for part in lookup.split("__"):
        field = model._meta.get_field(part)
        model = field.related_model
    if model:
        help_text = f"Only those of this {model._meta.verbose_name}, by its id."
        return serializers.IntegerField(required=False, min_value=1, max_value=2**63 - 1, help_text=help_text)
    options: dict[str, Any] = {"required": False, "help_text": f"Only those with this `{field.name}`."}
    if field.choices:
        return serializers.ChoiceField(field.choices, **options)
    return (serializers.UUIDField if isinstance(field, models.UUIDField) else serializers.CharField)(
        **options
    )


def query_serializer(view: Any) -> type[serializers.Serializer]:
    return type(
        "Filters", (RefusesUnknownFields,), {name: read for name, (_, read) in filters_of(view).items()}
    )


class ByFields(filters.BaseFilterBackend):
    def filter_queryset(self, request: Request, queryset: Any, view: Any) -> Any:
        if view.action != "list" or not view.query:
            return queryset
        known = filters_of(view)
        return queryset.filter(**{known[name][0]: value for name, value in view.query.items()})
