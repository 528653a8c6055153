import secrets
from functools import lru_cache
from typing import Any

from django.core.exceptions import ValidationError
from django.core.validators import MaxValueValidator
from django.db import models
from django.urls import get_script_prefix, reverse
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from apps.assets.models import Asset, FunctionalFailure
from apps.faulttrees.models import FaultTree
from apps.fmeca.engine.ranking import SCORES, SCORES_AFTER
from apps.fmeca.models.worksheets import RATED_FIELDS, Worksheet, time_field
from apps.studies.models import StudyRecord
from apps.studies.validators import not_negative
from apps.studies.wording import format_number, join_names


class Pattern(models.TextChoices):
    """Nowlan and Heap's six, A to F."""

    BATHTUB = "bathtub", _("Bathtub")
    WEAR_OUT = "wear_out", _("Wear-out")
    FATIGUE = "fatigue", _("Steady rise")
    BREAK_IN = "break_in", _("Initial break-in")
    RANDOM = "random", _("Random")
    INFANT_MORTALITY = "infant_mortality", _("Infant mortality")


def new_row_key() -> str:
    # It starts with a letter, so that no spreadsheet takes it for a number.
    return f"m{secrets.token_hex(6)}"


@lru_cache(maxsize=100)
def _modes_address(script_prefix: str, slug: str) -> str:
    """Reversing a route for each of a worksheet's rows would be a tenth of its pages' time."""
    return reverse("fmeca:mode", args=[slug, 0]).removesuffix("0/")


def prose_field(label: Any) -> "models.TextField[str, str]":
    return models.TextField(label, blank=True, max_length=10_000)


def number_field(label: Any, most: float, **options: Any) -> "models.FloatField[float | None, float | None]":
    limits: list[Any] = [not_negative, MaxValueValidator(most)]
    return models.FloatField(label, null=True, blank=True, validators=limits, **options)


class FailureMode(StudyRecord):
    """A row of a worksheet. While a field is blank, the value from `apps.fmeca.links` applies."""

    label_fields = ("item", "failure_mode")
    units = {"rate": "1/{time}", "rate_after": "1/{time}", "operating_time": "{time}"}

    worksheet = models.ForeignKey(
        Worksheet, models.CASCADE, related_name="modes", verbose_name=_("worksheet")
    )
    position = models.PositiveIntegerField(_("position"), default=0)
    row_key = models.CharField(
        _("row key"),
        max_length=40,
        blank=True,
        default=new_row_key,
        help_text=_("Lets an edited export update its own rows. Leave it blank in a new row."),
    )

    linked_asset = models.ForeignKey(
        Asset,
        models.RESTRICT,
        null=True,
        blank=True,
        related_name="failure_modes",
        verbose_name=_("linked asset"),
        help_text=_("Gives the item's name, failure rate and failure pattern."),
    )
    linked_failure = models.ForeignKey(
        FunctionalFailure,
        models.RESTRICT,
        null=True,
        blank=True,
        related_name="failure_modes",
        verbose_name=_("linked functional failure"),
    )
    tree = models.ForeignKey(
        FaultTree,
        models.RESTRICT,
        null=True,
        blank=True,
        related_name="failure_modes",
        verbose_name=_("fault tree"),
        help_text=_("Gives beta for the linked asset, the operating time and the functional failure."),
    )

    item = models.CharField(_("item"), max_length=500, blank=True)
    function = prose_field(_("function"))
    functional_failure = prose_field(_("functional failure"))
    failure_mode = prose_field(_("failure mode"))
    cause = prose_field(_("cause"))
    mechanism = prose_field(_("mechanism"))
    phase = models.CharField(_("operating phase"), max_length=500, blank=True)
    local_effect = prose_field(_("local effect"))
    next_effect = prose_field(_("next effect"))
    end_effect = prose_field(_("end effect"))
    detection_method = prose_field(_("detection method"))
    remedy = prose_field(_("remedy"))
    pattern = models.CharField(_("failure pattern"), max_length=20, choices=Pattern, blank=True)
    existing_task = prose_field(_("existing task"))
    notes = prose_field(_("notes"))

    severity = models.CharField(_("severity"), max_length=20, blank=True)
    likelihood = models.CharField(_("likelihood"), max_length=20, blank=True)
    beta = number_field(_("beta"), 1, help_text=_("The probability of the end effect, given this mode."))
    alpha = number_field(_("alpha"), 1, help_text=_("This mode's share of the item's failures."))
    rate = number_field(_("failure rate"), 1e15, help_text=_("Of the item, in all its modes."))
    operating_time = time_field(_("operating time"))
    severity_score = models.FloatField(_("severity (S)"), null=True, blank=True)
    occurrence_score = models.FloatField(_("occurrence (O)"), null=True, blank=True)
    detection_score = models.FloatField(_("detection (D)"), null=True, blank=True)

    action = prose_field(_("action"))
    action_owner = models.CharField(_("owner"), max_length=200, blank=True)
    action_due = models.DateField(_("due"), null=True, blank=True)
    action_done = models.BooleanField(_("action done"), default=False)
    severity_after = models.CharField(_("severity after"), max_length=20, blank=True)
    likelihood_after = models.CharField(_("likelihood after"), max_length=20, blank=True)
    beta_after = number_field(_("beta after"), 1)
    rate_after = number_field(_("failure rate after"), 1e15)
    severity_score_after = models.FloatField(_("S after"), null=True, blank=True)
    occurrence_score_after = models.FloatField(_("O after"), null=True, blank=True)
    detection_score_after = models.FloatField(_("D after"), null=True, blank=True)

    own_values = models.JSONField(_("own columns"), default=dict, blank=True)

    class Meta:
        ordering = ["worksheet_id", "position", "pk"]
        verbose_name = _("failure mode")
        verbose_name_plural = _("failure modes")

    def __str__(self) -> str:
        name = ": ".join(filter(None, [self.item_name, self.failure_mode]))
        return " ".join(name.split())[:200] or gettext("Unnamed failure mode")

    def get_absolute_url(self) -> str:
        return f"{_modes_address(get_script_prefix(), self.study.slug)}{self.pk}/"

    @property
    def item_name(self) -> str:
        return self.item or (self.linked_asset.name if self.linked_asset else "")

    @property
    def answer_codes(self) -> dict[str, str]:
        return {answer.question: answer.answer for answer in self.answers.all()} if self.pk else {}

    def clean(self) -> None:
        self.row_key = self.row_key or new_row_key()
        if self.worksheet_id is not None and (errors := self._off_scale()):
            raise ValidationError(errors)

    def _off_scale(self) -> dict[str, str]:
        worksheet, errors = self.worksheet, {}
        for scale, names in RATED_FIELDS.items():
            codes = [level.code for level in getattr(worksheet.risk_matrix, scale)]
            for name in names:
                if getattr(self, name) not in ("", *codes):
                    errors[name] = gettext("Choose one of: %(codes)s.") % {"codes": join_names(codes)}
        lowest, highest = worksheet.lowest_score, worksheet.highest_score
        for name in (*SCORES, *SCORES_AFTER):
            score = getattr(self, name)
            if isinstance(score, int | float) and not lowest <= score <= highest:
                message = gettext(
                    "Scores run from %(lowest)s to %(highest)s. The worksheet's settings can change that."
                )
                errors[name] = message % {"lowest": format_number(lowest), "highest": format_number(highest)}
        return errors
