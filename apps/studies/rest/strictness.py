"""What a request says is either used or refused. DRF by itself drops or bends much of it in silence."""

import json
from collections.abc import Iterable, Iterator, Mapping
from difflib import get_close_matches
from functools import cached_property
from typing import Any

from django.http import QueryDict
from django.utils.translation import gettext
from rest_framework import serializers
from rest_framework.utils.encoders import JSONEncoder

from apps.studies.wording import join_names

MOST_SUGGESTED = 20


def unknown_fields(given: Iterable[str], known: Iterable[str]) -> dict[str, list[str]]:
    """A message for each name that is not known, with the one that was probably meant."""
    known, faults = list(known), {}
    for place, name in enumerate(name for name in given if name not in known):
        messages = faults[ascii(name)[1:-1]] = [gettext("There is no such field.")]
        if place < MOST_SUGGESTED and (meant := get_close_matches(name[:100].lower(), known, 1, 0.7)):
            messages.append(gettext("Did you mean “%(name)s”?") % {"name": meant[0]})
    return faults


def given_twice() -> list[str]:
    return [gettext("Give this only once.")]


class RefusesUnknownFields(serializers.Serializer):
    """A field that is misspelt, read-only or repeated is an error, and so is `true` for a number."""

    def to_internal_value(self, data: Any) -> Any:
        if isinstance(data, Mapping) and (
            faults := unknown_fields(data, self.fields) | dict(self._faults(data))
        ):
            raise serializers.ValidationError(faults)
        try:
            return super().to_internal_value(data)
        except serializers.ValidationError as error:
            raise serializers.ValidationError(self._with_choices(error.detail)) from None

    def _faults(self, data: Mapping[str, Any]) -> Iterator[tuple[str, list[str]]]:
        for name, field in self.fields.items():
            if name not in data:
                continue
            if field.read_only:
                if not self.sends_back(name, data):
                    yield name, [gettext("This field is read-only. Leave it out.")]
            elif isinstance(data, QueryDict):
                if len(data.getlist(name)) > 1 and not isinstance(field, serializers.ListField):
                    yield name, given_twice()
            elif _has_truth_for_number(field, data[name]):
                yield name, [gettext("Give a number, not true or false.")]

    def sends_back(self, name: str, data: Mapping[str, Any]) -> bool:
        """A record that was read may be changed and sent whole, with its read-only fields as they were."""
        return self.instance is not None and data[name] == self._as_read.get(name)

    @cached_property
    def _as_read(self) -> dict[str, Any]:
        return json.loads(json.dumps(self.to_representation(self.instance), cls=JSONEncoder))

    def _with_choices(self, faults: Any) -> Any:
        for name, field in self.fields.items():
            if isinstance(field, serializers.ChoiceField) and name in faults:
                codes = join_names(str(choice) for choice in field.choices if choice != "")
                faults[name].append(gettext("Choose one of: %(codes)s.") % {"codes": codes})
        return faults


def _has_truth_for_number(field: Any, value: Any) -> bool:
    if isinstance(field, serializers.ListField | serializers.DictField) and isinstance(value, list | dict):
        parts = value.values() if isinstance(value, dict) else value
        return any(_has_truth_for_number(field.child, part) for part in parts)
    return isinstance(field, serializers.FloatField) and isinstance(value, bool)


def read_query(query: QueryDict, reader: type[serializers.Serializer], beside: list[str]) -> dict[str, Any]:
    """The valid values of the reader's parameters. Those `beside` them are allowed, and read elsewhere."""
    given = reader(data={name: value for name, value in query.items() if name not in beside})
    known = [*given.fields, *beside]
    faults = {}
    for name, values in query.lists():
        if name not in known:
            message = gettext("There is no such parameter. This address takes: %(names)s.")
            faults[ascii(name)[1:-1]] = [
                message % {"names": join_names(known)}
                if known
                else gettext("This request takes no parameters in its address.")
            ]
        elif len(values) > 1:
            faults[name] = given_twice()
    if faults:
        raise serializers.ValidationError(faults)
    given.is_valid(raise_exception=True)
    return given.validated_data
