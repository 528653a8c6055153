from typing import Any

from django.core.exceptions import ValidationError
from django.core.validators import MaxValueValidator, validate_email
from django.db import models
from django.urls import reverse
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from apps.assets.models import Asset
from apps.questionnaires.models import Survey
from apps.studies.models import Study, StudyRecord
from apps.studies.validators import not_negative, positive

ASPECTS = {
    "importance": _("Importance"),
    "severity": _("Severity"),
    "detection": _("Difficulty of detection"),
}
SCORE_FIELDS = [f"{aspect}_{figure}" for aspect in ASPECTS for figure in ("mean", "sd")]
MOST_DEVIATIONS = 10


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


class Rule(models.TextChoices):
    PUBLISHED = "published", _("Published: the entry's own upper level of risk")
    MAGNITUDE = "magnitude", _("Magnitude: the entry's risk magnitude")
    LEVEL = "level", _("Level: the entry's criticality alone")


class Policy(StudyRecord):
    """How a study sets its thresholds. It has at most one, and the defaults apply without it."""

    label_fields = ()
    units = {"baseline_frequency": _("1/day"), "accident_rate": _("1/day")}

    rule = models.CharField(_("what places an entry"), max_length=10, choices=Rule, default=Rule.PUBLISHED)
    k = models.FloatField(
        _("deviations k"),
        default=1,
        validators=[not_negative, MaxValueValidator(MOST_DEVIATIONS)],
        help_text=_("The bounds of a score are its mean less and plus k deviations."),
    )
    baseline_criticality = models.FloatField(
        _("baseline criticality"), default=0.5, validators=[on_the_scale]
    )
    baseline_frequency = models.FloatField(
        _("baseline frequency"),
        default=1 / 365,
        validators=[at_most_daily],
        help_text=_("One fault a year is 0.00274."),
    )
    days_between_checks = models.FloatField(_("days between checks"), default=1, validators=[positive])
    accident_rate = models.FloatField(
        _("accident rate"),
        default=0.02,
        validators=[not_negative],
        help_text=_("The accident probability is 1 − exp(−rate × days between checks)."),
    )
    least_score = models.FloatField(_("least score"), default=0, validators=[on_the_scale])
    most_score = models.FloatField(_("greatest score"), default=1, validators=[on_the_scale])
    survey = models.ForeignKey(
        Survey,
        models.RESTRICT,
        null=True,
        blank=True,
        related_name="+",
        limit_choices_to={"kind": "factors"},
        verbose_name=_("factor-scoring survey"),
        help_text=_("A factor's blank scores come from the item with its code."),
    )
    alert_addresses = models.CharField(
        _("more addresses for alerts"),
        max_length=1000,
        blank=True,
        validators=[all_addresses],
        help_text=_("Alerts go to the study's owners and editors, and to these, where e-mail is set up."),
    )

    class Meta:
        verbose_name = _("monitoring policy")
        verbose_name_plural = _("monitoring policies")
        constraints = [models.UniqueConstraint(fields=["study"], name="one_monitoring_policy")]

    def __str__(self) -> str:
        return gettext("Risk monitoring")

    @classmethod
    def of(cls, study: Study) -> "Policy":
        """Unsaved where the study has none."""
        return cls.objects.filter(study=study).select_related("study", "survey__study").first() or cls(
            study=study
        )

    def clean(self) -> None:
        ends = (self.least_score, self.most_score)
        if None not in ends and ends[0] >= ends[1]:
            raise ValidationError({"most_score": gettext("This must be above the least score.")})


def _score(label: Any) -> "models.FloatField[float | None, float | None]":
    return models.FloatField(label, null=True, blank=True, validators=[on_the_scale])


class RiskFactor(StudyRecord):
    """A blank score comes from the policy's survey, and a blank k or baseline from the policy."""

    units = {"baseline_frequency": _("1/day")}

    code = models.CharField(_("code"), max_length=30)
    name = models.CharField(_("name"), max_length=500)
    asset = models.ForeignKey(
        Asset, models.RESTRICT, null=True, blank=True, related_name="+", verbose_name=_("asset")
    )

    importance_mean = _score(_("importance, mean"))
    importance_sd = _score(_("importance, deviation"))
    severity_mean = _score(_("severity, mean"))
    severity_sd = _score(_("severity, deviation"))
    detection_mean = _score(_("difficulty of detection, mean"))
    detection_sd = _score(_("difficulty of detection, deviation"))

    k = models.FloatField(
        _("deviations k"),
        null=True,
        blank=True,
        validators=[not_negative, MaxValueValidator(MOST_DEVIATIONS)],
    )
    baseline_criticality = _score(_("baseline criticality"))
    baseline_frequency = models.FloatField(
        _("baseline frequency"), null=True, blank=True, validators=[at_most_daily]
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
