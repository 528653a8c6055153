from typing import Any

from django.core.exceptions import ValidationError
from django.core.validators import MaxValueValidator, validate_email
from django.db import models
from django.urls import reverse
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from apps.assets.models import Asset
from apps.studies.models import StudyRecord
from apps.studies.validators import not_negative

ASPECTS = {
    "importance": _("Importance"),
    "severity": _("Severity"),
    "detection": _("Difficulty of detection"),
}
SCORE_FIELDS = [f"{aspect}_{figure}" for aspect in ASPECTS for figure in ("mean", "sd")]
MOST_DEVIATIONS = 10
SPREAD = _("The standard deviation among the experts.")


def on_the_scale(value: float) -> None:
    if not 0 <= value <= 1:
        raise ValidationError(
            gettext("This is off the scale, which runs from 0 to 1. Divide a score out of 100 by 100.")
        )


def at_most_daily(value: float) -> None:
    if not 0 < value <= 1:
        raise ValidationError(gettext("Enter a frequency above 0, and at most 1 fault per day."))


def addresses(text: str) -> list[str]:
    return text.replace(",", " ").replace(";", " ").split()


def all_addresses(text: str) -> None:
    for address in addresses(text):
        validate_email(address)


def _score(label: Any, help_text: Any) -> "models.FloatField[float | None, float | None]":
    return models.FloatField(label, null=True, blank=True, validators=[on_the_scale], help_text=help_text)


class RiskFactor(StudyRecord):
    """A blank score comes from the policy's survey, and a blank k or baseline from the policy."""

    units = {"baseline_frequency": _("1/day")}

    code = models.CharField(_("code"), max_length=30)
    name = models.CharField(_("name"), max_length=500)
    asset = models.ForeignKey(
        Asset, models.RESTRICT, null=True, blank=True, related_name="+", verbose_name=_("asset")
    )

    importance_mean = _score(_("importance, mean"), _("How much the factor matters to safety."))
    importance_sd = _score(_("importance, deviation"), SPREAD)
    severity_mean = _score(_("severity, mean"), _("How grave the consequences are when it fails."))
    severity_sd = _score(_("severity, deviation"), SPREAD)
    detection_mean = _score(
        _("difficulty of detection, mean"), _("How hard it is to notice a fault in time.")
    )
    detection_sd = _score(_("difficulty of detection, deviation"), SPREAD)

    k = models.FloatField(
        _("deviations k"),
        null=True,
        blank=True,
        validators=[not_negative, MaxValueValidator(MOST_DEVIATIONS)],
        help_text=_("The bounds of a score are its mean less and plus k deviations."),
    )
    baseline_criticality = _score(
        _("baseline criticality"), _("Of the fault that is just tolerable, from 0 to 1.")
    )
    baseline_frequency = models.FloatField(
        _("baseline frequency"),
        null=True,
        blank=True,
        validators=[at_most_daily],
        help_text=_("One fault a year is 1/365, or 0.00274."),
    )
    baseline_source = models.CharField(_("source of the baseline"), max_length=200, blank=True)

    class Meta:
        ordering = ["pk"]
        verbose_name = _("risk factor")
        verbose_name_plural = _("risk factors")
        constraints = [models.UniqueConstraint(fields=["study", "code"], name="risk_factor_code_in_study")]

    def __str__(self) -> str:
        return f"{self.code} {self.name}"

    def get_absolute_url(self) -> str:
        return reverse("monitoring:factor", args=[self.study.slug, self.pk])
