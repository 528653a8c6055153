"""Range checks that the apps' models share. The base model already refuses NaN and infinity."""

from django.core.exceptions import ValidationError
from django.utils.translation import gettext


def positive(value: float) -> None:
    if value <= 0:
        raise ValidationError(gettext("Enter a number above 0."))


def not_negative(value: float) -> None:
    if value < 0:
        raise ValidationError(gettext("Enter 0 or more."))


def probability(value: float) -> None:
    if not 0 <= value <= 1:
        raise ValidationError(gettext("Enter a probability from 0 to 1."))
