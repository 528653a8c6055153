from django.core.exceptions import ValidationError
from django.db import models
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from apps.assets.engine.life import Life
from apps.studies.models import StudyRecord
from apps.studies.validators import not_negative, positive


class Asset(StudyRecord):
    """A system, a subsystem or a component. A component is a kind of part, with one failure model."""

    class Kind(models.TextChoices):
        SYSTEM = "system", _("System")
        SUBSYSTEM = "subsystem", _("Subsystem")
        COMPONENT = "component", _("Component")

    class Distribution(models.TextChoices):
        EXPONENTIAL = "exponential", _("Constant rate")
        WEIBULL = "weibull", _("Weibull")
        LOGNORMAL = "lognormal", _("Lognormal")

    units = {
        "failure_rate": "1/{time}",
        "mtbf": "{time}",
        "scale": "{time}",
        "repair_time": "{time}",
        "lead_time": "{time}",
        "spare_cost": "{currency}",
        "failure_cost": "{currency}",
    }

    parent = models.ForeignKey(
        "self", models.RESTRICT, null=True, blank=True, related_name="children", verbose_name=_("parent")
    )
    code = models.CharField(_("code"), max_length=100)
    name = models.CharField(_("name"), max_length=200)
    kind = models.CharField(_("kind"), max_length=10, choices=Kind, default=Kind.COMPONENT)
    description = models.TextField(_("description"), blank=True, max_length=5000)
    quantity = models.PositiveIntegerField(_("quantity"), default=1, validators=[positive])

    distribution = models.CharField(
        _("failure model"), max_length=12, choices=Distribution, default=Distribution.EXPONENTIAL
    )
    failure_rate = models.FloatField(_("failure rate"), null=True, blank=True, validators=[positive])
    mtbf = models.FloatField(_("MTBF"), null=True, blank=True, validators=[positive])
    scale = models.FloatField(
        _("scale"),
        null=True,
        blank=True,
        validators=[positive],
        help_text=_("Weibull: the characteristic life. Lognormal: the median life."),
    )
    shape = models.FloatField(
        _("shape"),
        null=True,
        blank=True,
        validators=[positive],
        help_text=_(
            "Weibull: above 1, the part wears out. Lognormal: the deviation of the logarithm of life."
        ),
    )
    repair_time = models.FloatField(_("mean repair time"), null=True, blank=True, validators=[positive])
    data_source = models.CharField(_("source of the data"), max_length=300, blank=True)

    spare_cost = models.FloatField(_("cost of a spare"), null=True, blank=True, validators=[not_negative])
    failure_cost = models.FloatField(_("cost of a failure"), null=True, blank=True, validators=[not_negative])
    lead_time = models.FloatField(_("lead time"), null=True, blank=True, validators=[not_negative])
    cost_significant = models.BooleanField(_("significant for maintenance cost"), default=False)

    class Meta:
        ordering = ["pk"]
        verbose_name = _("asset")
        verbose_name_plural = _("assets")
        constraints = [models.UniqueConstraint(fields=["study", "code"], name="asset_code_in_study")]

    def __str__(self) -> str:
        return self.name

    @property
    def life(self) -> Life | None:
        """The failure model, or None while there is none."""
        if self.distribution == self.Distribution.EXPONENTIAL:
            mean = 1 / self.failure_rate if self.failure_rate else self.mtbf
            return Life("exponential", mean) if mean else None
        if not (self.scale and self.shape):
            return None
        return Life(
            "weibull" if self.distribution == self.Distribution.WEIBULL else "lognormal",
            self.scale,
            self.shape,
        )

    def set_life(self, life: Life) -> None:
        """Replaces the whole failure model. The caller saves."""
        constant = life.distribution == "exponential"
        self.distribution, self.failure_rate = life.distribution, None
        self.mtbf, self.scale, self.shape = (
            (life.scale, None, None) if constant else (None, life.scale, life.shape)
        )

    def clean(self) -> None:
        if self.failure_rate and self.mtbf:
            raise ValidationError({"mtbf": gettext("Give a failure rate or an MTBF, not both.")})
        if self.distribution != self.Distribution.EXPONENTIAL:
            missing = [name for name in ("scale", "shape") if getattr(self, name) is None]
            if missing:
                raise ValidationError(
                    dict.fromkeys(missing, gettext("This failure model needs a scale and a shape."))
                )
        ancestor = self.parent
        while ancestor is not None and self.pk is not None:
            if ancestor.pk == self.pk:
                raise ValidationError({"parent": gettext("An asset cannot be placed under itself.")})
            ancestor = ancestor.parent


class Function(StudyRecord):
    class Kind(models.TextChoices):
        ESSENTIAL = "essential", _("Essential")
        AUXILIARY = "auxiliary", _("Auxiliary")
        PROTECTIVE = "protective", _("Protective")
        INFORMATION = "information", _("Information")
        INTERFACE = "interface", _("Interface")
        SUPERFLUOUS = "superfluous", _("Superfluous")

    label_fields = ("description",)

    asset = models.ForeignKey(Asset, models.CASCADE, related_name="functions", verbose_name=_("asset"))
    description = models.CharField(_("function"), max_length=500)
    kind = models.CharField(_("kind"), max_length=12, choices=Kind, default=Kind.ESSENTIAL)

    class Meta:
        ordering = ["pk"]
        verbose_name = _("function")
        verbose_name_plural = _("functions")

    def __str__(self) -> str:
        return self.description


class FunctionalFailure(StudyRecord):
    class Kind(models.TextChoices):
        SUDDEN = "sudden", _("Sudden")
        GRADUAL = "gradual", _("Gradual")
        AGEING = "ageing", _("Ageing")

    label_fields = ("code", "description")

    function = models.ForeignKey(
        Function, models.CASCADE, related_name="failures", verbose_name=_("function")
    )
    code = models.CharField(_("item number"), max_length=30)
    description = models.CharField(_("functional failure"), max_length=500)
    kind = models.CharField(_("kind"), max_length=10, choices=Kind, blank=True)
    significant = models.BooleanField(
        _("significant"), default=False, help_text=_("A significant failure goes on to a fault tree.")
    )

    class Meta:
        ordering = ["pk"]
        verbose_name = _("functional failure")
        verbose_name_plural = _("functional failures")
        constraints = [models.UniqueConstraint(fields=["study", "code"], name="failure_code_in_study")]

    def __str__(self) -> str:
        return f"{self.code}. {self.description}"
