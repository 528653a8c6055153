"""How the schema describes one operation, from the docstrings, models and serializers that already say it.

An action's docstring gives its summary (the first line) and description. A record's five plain actions are
named after its model, and described by the docstring of their view. A serializer's `example` is a request
that works.
"""

import inspect
from typing import Any

from django.core.exceptions import FieldDoesNotExist
from django.db import models
from django.utils.text import capfirst
from drf_spectacular import openapi
from rest_framework import serializers

from apps.studies import validators
from apps.studies.access import READING_METHODS
from apps.studies.models import Role
from apps.studies.rest.reference import tag_of

PLAIN_ACTIONS = {
    "list": "List the {plural}",
    "create": "Add {one}",
    "retrieve": "Read {one}",
    "update": "Change {one}, giving every required field",
    "partial_update": "Change some fields of {one}",
    "destroy": "Delete {one}",
}
COMMON_FIELDS = {
    "id": "Names the record in addresses and in links between records.",
    "uid": "Names the record inside documents and results. It stays the same in a copy of the study.",
    "version": "Rises with each change. Send it with a PUT or PATCH to get 409 if someone else was first.",
}
RANGES: dict[Any, dict[str, Any]] = {
    validators.positive: {"minimum": 0, "exclusiveMinimum": True},
    validators.not_negative: {"minimum": 0},
    validators.probability: {"minimum": 0, "maximum": 1},
}
SUCCESSES = {"200": "Done", "201": "Added", "202": "Queued", "204": "Done, with no reply"}


def with_article(name: Any) -> str:
    return f"{'an' if str(name)[0] in 'aeiou' else 'a'} {name}"


def _sentence(text: Any) -> str:
    return f"{capfirst(text)}{'' if str(text).endswith(('.', '?')) else '.'}" if text else ""


def _unit(template: str) -> str:
    words = (
        template.replace("1/", "per ").replace("/", " per ").format(time="`time_unit`", currency="`currency`")
    )
    return f"Unit: {words}."


class AutoSchema(openapi.AutoSchema):
    view: Any

    def get_operation(self, *arguments: Any, **options: Any) -> Any:
        operation = super().get_operation(*arguments, **options)
        if operation:
            for status, reply in operation["responses"].items():
                reply["description"] = SUCCESSES.get(status, reply["description"])
            refusals = {status: {"$ref": f"#/components/responses/{status}"} for status in self._refusals()}
            operation["responses"] = dict(sorted((refusals | operation["responses"]).items()))
            for parameter in operation.get("parameters", ()):
                if parameter["in"] == "path":
                    self._describe_path_parameter(parameter)
        return operation

    def _refusals(self) -> list[str]:
        writes = self.method not in READING_METHODS
        return [
            "400",
            "401",
            *["403"] * (writes or bool(self._role())),
            "404",
            *["409", "415", "503"] * writes,
        ]

    def _role(self) -> str:
        role = getattr(
            self.view, "read_role" if self.method in READING_METHODS else "write_role", Role.VIEWER
        )
        return "" if role == Role.VIEWER else role.value

    def _describe_path_parameter(self, parameter: dict[str, Any]) -> None:
        name = parameter["name"]
        if name == "slug":
            parameter.update(description="The study's `slug`.", example="metro-emu")
        elif parameter["schema"].get("pattern", "").strip("^$") == "csv|xlsx":
            parameter.update(
                schema={"type": "string", "enum": ["csv", "xlsx"]}, description="The file's type."
            )
        elif "enum" not in parameter["schema"]:
            collection = self.path.partition(f"/{{{name}}}")[0].rpartition("/")[2]
            parameter.update(schema={"type": "integer"}, description=f"An `id` from `{collection}/`.")

    def get_operation_id(self) -> str:
        """In camel case, since the page's deep links take an underscore for a space."""
        first, *others = super().get_operation_id().split("_")
        of_all = ["all"] if getattr(self.view, "action", "") == "export_all" else []
        return first + "".join(word.capitalize() for word in others + of_all)

    def get_tags(self) -> list[str]:
        return [tag_of(self.view.described_module())]

    def _action(self) -> str:
        if action := getattr(self.view, "action", None):
            return action
        if self.method == "GET" and hasattr(self.view, "list"):
            return "list"
        name = self.method_mapping[self.method.lower()]
        return name if hasattr(self.view, name) else self.method.lower()

    def _words(self) -> tuple[str, str]:
        action, view = self._action(), self.view
        text = inspect.cleandoc(getattr(view, action).__doc__ or "")
        if action in PLAIN_ACTIONS and not text:
            meta = view.queryset.model._meta
            one = with_article(meta.verbose_name) if "{id}" in self.path or action == "create" else None
            names = {"one": one or f"the {meta.verbose_name}", "plural": meta.verbose_name_plural}
            text = f"{PLAIN_ACTIONS[action].format(**names)}\n\n{inspect.cleandoc(view.__doc__ or '')}"
        summary, _, description = text.partition("\n")
        return view.described(summary.rstrip("."), description.strip())

    def get_summary(self) -> str:
        return self._words()[0]

    def get_description(self) -> str:  # type: ignore[override]
        role = self._role()
        return f"{self._words()[1]}\n\n{f'For {with_article(role)}.' if role else ''}".strip()

    def get_override_parameters(self) -> list[Any]:
        query = self.view.get_query_serializer()
        return [query] if query().fields else []

    def get_request_serializer(self) -> Any:
        return super().get_request_serializer() if self.view.takes_body else None

    def _get_serializer_field_meta(self, field: Any, direction: Any) -> dict[str, Any]:
        meta = super()._get_serializer_field_meta(field, direction)
        if not isinstance(field, serializers.Field):
            return meta
        model: Any = getattr(getattr(field.parent, "Meta", None), "model", None)
        title, text = meta.pop("title", ""), meta.get("description", "")
        parts = [_sentence(title), text]
        if model and field.field_name in COMMON_FIELDS:
            parts = [COMMON_FIELDS[field.field_name]]
        elif isinstance(field, serializers.PrimaryKeyRelatedField):
            link: Any = field
            target = model._meta.get_field(link.source).related_model if model else link.queryset.model
            parts = [f"The `id` of {with_article(target._meta.verbose_name)}.", text]
        elif unit := getattr(model, "units", {}).get(field.source):
            parts.append(_unit(unit))
        if description := " ".join(filter(None, parts)):
            meta["description"] = description
        if direction == "request":
            meta |= self._rules(field, model)
        return meta

    def _rules(self, field: Any, model: Any) -> dict[str, Any]:
        """The range that our own validators set, and the value that a new record takes from its model."""
        rules = {key: value for check in field.validators for key, value in _range_of(check).items()}
        try:
            default = model._meta.get_field(field.source).default if model else None
        except FieldDoesNotExist:
            return rules
        is_new = self.method != "PATCH"
        if is_new and isinstance(default, str | int | float) and field.field_name != "version":
            rules["default"] = default.value if isinstance(default, models.Choices) else default
        return rules

    def _map_basic_serializer(self, serializer: Any, direction: Any) -> dict[str, Any]:
        schema = super()._map_basic_serializer(serializer, direction)
        schema.pop("description", None)  # A base class's docstring is for developers.
        if serializer.__doc__:
            schema["description"] = inspect.cleandoc(serializer.__doc__)
        if direction == "request" and (example := getattr(serializer, "example", None)) is not None:
            schema["example"] = _small_change(serializer) if serializer.partial else example
        return schema


def _small_change(serializer: Any) -> dict[str, Any]:
    """From the example of a new record: its first text, or else all but its links."""
    kinds = {name: type(serializer.fields[name]) for name in serializer.example}
    texts = [name for name, kind in kinds.items() if kind is serializers.CharField]
    others = [name for name, kind in kinds.items() if not issubclass(kind, serializers.RelatedField)]
    return {name: serializer.example[name] for name in texts[:1] or others}


def _range_of(check: Any) -> dict[str, Any]:
    return RANGES.get(check, {}) if inspect.isfunction(check) else {}
