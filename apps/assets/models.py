import math

from django.core.exceptions import ValidationError
from django.db import models
from django.urls import reverse
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from apps.assets.engine.life import Life
from apps.studies.models import Study, StudyRecord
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

    #: What the form and the API offer.
    edited_fields = (
        "code", "name", "parent", "kind", "quantity", "description",
        "distribution", "failure_rate", "mtbf", "scale", "shape", "repair_time", "data_source",
        "spare_cost", "failure_cost", "lead_time", "cost_significant",
    )  # fmt: skip
    _reaches_top = False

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
    failure_rate = models.FloatField(
        _("failure rate"),
        null=True,
        blank=True,
        validators=[positive],
        help_text=_("For a constant rate, give either this or the MTBF."),
    )
    mtbf = models.FloatField(
        _("MTBF"),
        null=True,
        blank=True,
        validators=[positive],
        help_text=_("Mean time between failures. For a subsystem, that of the whole."),
    )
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
    own_values = models.JSONField(_("own columns"), default=dict, blank=True)

    class Meta:
        ordering = ["pk"]
        verbose_name = _("asset")
        verbose_name_plural = _("assets")
        constraints = [models.UniqueConstraint(fields=["study", "code"], name="asset_code_in_study")]

    def __str__(self) -> str:
        return self.name

    def get_absolute_url(self) -> str:
        return reverse("assets:asset", args=[self.study.slug, self.pk])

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

    @property
    def mean_life(self) -> float | None:
        life = self.life
        return life.mean if life else None

    @property
    def unused_parameters(self) -> list[str]:
        """Those that are filled in, though the chosen failure model does not read them."""
        constant = self.distribution == self.Distribution.EXPONENTIAL
        names = ("scale", "shape") if constant else ("failure_rate", "mtbf")
        return [name for name in names if getattr(self, name) is not None]

    def clean(self) -> None:
        errors = self._failure_model_errors()
        if self._is_own_ancestor():
            errors["parent"] = gettext(
                "An asset cannot be placed under itself or under one of its own parts."
            )
        if errors:
            raise ValidationError(errors)

    def _failure_model_errors(self) -> dict[str, str]:
        if self.failure_rate and self.mtbf:
            return dict.fromkeys(
                ("failure_rate", "mtbf"), gettext("Give a failure rate or an MTBF, not both.")
            )
        constant = self.distribution == self.Distribution.EXPONENTIAL
        missing = [name for name in ("scale", "shape") if getattr(self, name) is None]
        if missing and self.distribution in (self.Distribution.WEIBULL, self.Distribution.LOGNORMAL):
            return dict.fromkeys(missing, gettext("This failure model needs a scale and a shape."))
        name = "shape" if not constant else "failure_rate" if self.failure_rate else "mtbf"
        life = self.life
        # A number that is negative or not finite has its own message already.
        in_range = life and life.scale > 0 and 0 < getattr(self, name) < math.inf
        if life and in_range and not (1e-6 < life.shape < 1e6 and 1e-100 < life.mean < 1e100):
            return {name: gettext("This is too large or too small to calculate with.")}
        return {}

    def _is_own_ancestor(self) -> bool:
        """New rows remember that they reach the top, so that importing a deep hierarchy takes linear time."""
        line: dict[object, Asset] = {self.uid: self}
        ancestor = self.parent
        while ancestor is not None and not (self.pk is None and ancestor._reaches_top):
            if ancestor.uid in line:
                return ancestor.uid == self.uid  # A loop higher up is reported by the rows that are in it.
            line[ancestor.uid] = ancestor
            ancestor = ancestor.parent
        for asset in line.values():
            asset._reaches_top = True
        return False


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

    def get_absolute_url(self) -> str:
        return f"{reverse('assets:asset', args=[self.study.slug, self.asset_id])}#function-{self.pk}"


class FunctionalFailure(StudyRecord):
    class Kind(models.TextChoices):
        SUDDEN = "sudden", _("Sudden")
        GRADUAL = "gradual", _("Gradual")
        AGEING = "ageing", _("Ageing")

    label_fields = ("code", "description")
    _chosen_asset: Asset | None = None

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

    def get_absolute_url(self) -> str:
        return reverse("assets:failure", args=[self.study.slug, self.pk])

    @property
    def asset(self) -> Asset | None:
        """Its function's. Setting another takes that asset's function if it has just one, and else none."""
        return self.function.asset if self.function_id else self._chosen_asset

    @asset.setter
    def asset(self, asset: Asset | None) -> None:
        if asset and asset != self.asset:
            functions = asset.functions.all()
            self._chosen_asset = asset
            self.function = functions[0] if len(functions) == 1 else None  # type: ignore[assignment]

    @property
    def asset_id(self) -> int | None:
        return self.asset.pk if self.asset else None

    @classmethod
    def last_number(cls, study: Study) -> int:
        """The highest item number that is a plain number."""
        codes = cls.objects.filter(study=study).values_list("code", flat=True)
        return max((int(code) for code in codes if code.isdecimal()), default=0)
