"""The kinds of field, and the way of validating, that the app's models share."""

from collections.abc import Callable
from typing import Any

from django.core.exceptions import ValidationError
from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models
from django.utils.translation import gettext_lazy as _

from apps.problems import Problem
from apps.strategies.engine.model import LARGEST
from apps.studies.models import StudyRecord
from apps.studies.validators import not_negative, positive
from apps.studies.wording import explain


def interval_field(label: Any, help_text: Any = "") -> Any:
    """Above zero, or blank."""
    limits: list[Any] = [positive, MaxValueValidator(LARGEST)]
    return models.FloatField(label, null=True, blank=True, validators=limits, help_text=help_text)


def amount_field(label: Any, help_text: Any = "", *, linked: bool = False) -> Any:
    """Zero or more. While a `linked` one is blank, the component's value applies."""
    empty: dict[str, Any] = {"null": True, "blank": True} if linked else {"default": 0}
    return models.FloatField(
        label, validators=[not_negative, MaxValueValidator(LARGEST)], help_text=help_text, **empty
    )


def count_field(label: Any, default: int, least: int, most: int, help_text: Any = "") -> Any:
    limits = [MinValueValidator(least), MaxValueValidator(most)]
    return models.PositiveIntegerField(label, default=default, validators=limits, help_text=help_text)


def runs_field(default: int, least: int, most: int) -> Any:
    return count_field(_("runs"), default, least, most, _("Four times the runs halve the 95% intervals."))


def check_with_engine(record: StudyRecord, check: Callable[[], object]) -> None:
    """Shows the engine's objection beside its field. Says nothing while a field is wrong by itself."""
    links = [field for field in record._meta.concrete_fields if field.is_relation]
    if any(getattr(record, link.attname) is None for link in links if not link.null):
        return
    try:
        record.clean_fields(exclude=[link.name for link in links])
    except ValidationError:
        return
    try:
        check()
    except Problem as problem:
        own = problem.where in {field.name for field in record._meta.concrete_fields}
        raise ValidationError({problem.where: explain(problem)} if own else explain(problem)) from problem
