import copy
from collections.abc import Iterable, Mapping
from typing import Any, NoReturn

from django.core.exceptions import ValidationError
from django.utils.translation import gettext
from rest_framework import serializers

from apps.studies.access import access_of
from apps.studies.models import Study, StudyData, StudyPolicy
from apps.studies.rest.strictness import RefusesUnknownFields


class RelatedRecord(serializers.PrimaryKeyRelatedField):
    """An id of another study is as unknown as one that does not exist."""

    def get_queryset(self) -> Any:
        queryset = super().get_queryset()
        if queryset is not None and issubclass(queryset.model, StudyData):
            return queryset.filter(study=access_of(self.context["request"]).study)
        return queryset

    def to_internal_value(self, data: Any) -> Any:
        if isinstance(data, float):  # 1.5 would be cut down to the id 1
            self.fail("incorrect_type")
        return super().to_internal_value(data)

    def fail(self, key: str, **values: Any) -> NoReturn:
        """In place of DRF's words about a "pk"."""
        if key == "incorrect_type":
            raise serializers.ValidationError(gettext("Give the record's id, which is a whole number."))
        if key == "does_not_exist":
            kind = self.get_queryset().model._meta.verbose_name
            raise serializers.ValidationError(
                gettext("This study has no %(kind)s with that id.") % {"kind": kind}
            )
        super().fail(key, **values)


class RecordSerializer(RefusesUnknownFields, serializers.ModelSerializer):
    """Validates by the model's own `full_clean`, as forms and imports do.

    A record's `id`, `uid` and `version` come first, unlisted. An update that sends `version` is refused
    with 409 if the record has changed since.
    """

    serializer_related_field = RelatedRecord
    version = serializers.IntegerField(required=False, min_value=1, max_value=2**31 - 2)
    #: Read-only fields that change while `version` stays. Every `SerializerMethodField` counts as one too.
    moving_fields: tuple[str, ...] = ()

    def get_field_names(self, declared_fields: Any, info: Any) -> list[str]:
        always = ["id", "uid", "version"] if self._has_address() else ["version"]
        return list(dict.fromkeys([*always, *super().get_field_names(declared_fields, info)]))

    def _has_address(self) -> bool:
        """A study goes by its slug, and has only one of each policy."""
        return not issubclass(self.Meta.model, Study | StudyPolicy)

    def get_validators(self) -> list[Any]:
        return []  # full_clean checks uniqueness, with the study filled in

    def get_uniqueness_extra_kwargs(
        self, field_names: Any, declared_fields: Any, extra_kwargs: dict[str, Any]
    ) -> tuple[dict[str, Any], dict[str, Any]]:
        return extra_kwargs, {}

    def sends_back(self, name: str, data: Mapping[str, Any]) -> bool:
        """What was read before a newer edit may differ anywhere, and is refused as a conflict."""
        version = data.get("version")
        is_stale = self.instance is not None and type(version) is int and version != self.instance.version
        return is_stale or self._may_have_moved(name, data) or super().sends_back(name, data)

    def _may_have_moved(self, name: str, data: Mapping[str, Any]) -> bool:
        """What follows from other records may differ from when it was read. The `uid` shows that it was."""
        moves = name in self.moving_fields or isinstance(self.fields[name], serializers.SerializerMethodField)
        return moves and self.instance is not None and data.get("uid") == str(self.instance.uid)

    def unused(self, record: Any) -> tuple[str, Iterable[str]]:
        """A field that chooses between ways, and the fields that the record's way makes no use of."""
        return "", ()

    def _refuse_unused(self, record: Any, attrs: dict[str, Any]) -> None:
        """A program would never learn that its value has no effect. One that is already stored may stay."""
        chooser, names = self.unused(record)
        new = [name for name in names if attrs.get(name) not in (None, getattr(self.instance, name, None))]
        if new:
            message = gettext("This would be ignored while “%(field)s” is “%(value)s”.")
            values = {"field": chooser, "value": getattr(record, chooser)}
            raise serializers.ValidationError({name: [message % values] for name in new})

    def to_internal_value(self, data: Any) -> Any:
        """One message for a whole number, as in the model's `clean_fields`."""
        try:
            return super().to_internal_value(data)
        except serializers.ValidationError as error:
            for name, messages in error.detail.items() if isinstance(error.detail, dict) else ():
                if isinstance(self.fields.get(str(name)), serializers.IntegerField) and isinstance(
                    messages, list
                ):
                    del messages[1:]
            raise

    def validate(self, attrs: dict[str, Any]) -> dict[str, Any]:
        model: Any = self.Meta.model
        if self.instance is None:
            attrs.pop("version", None)
            if model is not Study:
                attrs["study"] = access_of(self.context["request"]).study
        record = model() if self.instance is None else copy.copy(self.instance)
        stored = [field.name for field in model._meta.concrete_fields if not field.primary_key]
        for name in attrs.keys() & set(stored):
            setattr(record, name, attrs[name])
        before = {name: getattr(record, name, None) for name in stored}
        try:
            record.full_clean(exclude=["slug"] if model is Study else None)
        except ValidationError as error:
            names = {field.source: name for name, field in self.fields.items()}
            faults = serializers.as_serializer_error(error)
            raise serializers.ValidationError({names.get(key, key): faults[key] for key in faults}) from None
        self._refuse_unused(record, attrs)
        # A model's `clean` may fill in or normalise fields.
        return attrs | {
            name: value for name in stored if (value := getattr(record, name, None)) != before[name]
        }
