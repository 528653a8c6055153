from itertools import pairwise
from typing import Any

from django.core.exceptions import ValidationError
from django.db import models
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from apps.sil.engine.allocation import BANDED, Rules, exact
from apps.sil.models.hazards import tolerable_rate
from apps.studies.models import StudyPolicy

LEAST_FACTOR = 1e-6
#: The fields that make each tuple of the engine's `Rules`.
RULE_FIELDS = {
    "least_thrs": [f"least_thr_{level}" for level in BANDED],
    "exposure_limits": ["occasional_exposure", "rare_exposure"],
    "exposure_factors": ["e_occasional", "e_rare"],
    "prevention_factors": ["p_one_barrier", "p_two_barriers"],
    "mitigation_factors": ["c_one_barrier", "c_two_barriers"],
}


def reducing(value: float) -> None:
    if not LEAST_FACTOR <= value <= 1:
        raise ValidationError(gettext("Enter a number from 0.000001 to 1."))


def _edge(label: Any, default: float) -> "models.FloatField[float, float]":
    return models.FloatField(label, default=default, validators=[tolerable_rate])


def _fraction(label: Any, default: float) -> "models.FloatField[float, float]":
    return models.FloatField(label, default=default, validators=[reducing])


class Policy(StudyPolicy):
    """The bands of the levels, and the factors E, P and C."""

    units = dict.fromkeys(RULE_FIELDS["least_thrs"], "1/h")

    least_thr_basic = _edge(_("basic integrity from"), 1e-5)
    least_thr_sil1 = _edge(_("SIL 1 from"), 1e-6)
    least_thr_sil2 = _edge(_("SIL 2 from"), 1e-7)
    least_thr_sil3 = _edge(_("SIL 3 from"), 1e-8)
    least_thr_sil4 = _edge(_("SIL 4 from"), 1e-9)
    occasional_exposure = _fraction(_("occasional exposure: θ up to"), 0.1)
    rare_exposure = _fraction(_("rare exposure: θ up to"), 0.01)
    e_occasional = _fraction(_("E for occasional exposure"), 0.1)
    e_rare = _fraction(_("E for rare exposure"), 0.01)
    p_one_barrier = _fraction(_("P for one preventive barrier"), 0.1)
    p_two_barriers = _fraction(_("P for two or more"), 0.01)
    c_one_barrier = _fraction(_("C for one mitigating barrier"), 0.1)
    c_two_barriers = _fraction(_("C for two or more"), 0.01)
    source = models.CharField(
        _("source"),
        max_length=500,
        blank=True,
        help_text=_("The standard or agreement that these come from. It is shown with the results."),
    )

    class Meta(StudyPolicy.Meta):
        verbose_name = _("SIL policy")
        verbose_name_plural = _("SIL policies")

    def rules(self) -> Rules:
        return Rules(
            **{
                part: tuple(exact(getattr(self, name)) for name in names)
                for part, names in RULE_FIELDS.items()
            }
        )

    @property
    def is_default(self) -> bool:
        return self.rules() == Policy().rules()

    def clean(self) -> None:
        errors = {}
        for part, names in RULE_FIELDS.items():
            for earlier, later in pairwise(names):
                most, value = getattr(self, earlier), getattr(self, later)
                if not (isinstance(most, int | float) and isinstance(value, int | float)):
                    continue
                label = {"field": getattr(Policy, earlier).field.verbose_name}
                # Two factors may be equal, so that a second barrier earns nothing. A band may not be empty.
                if part.endswith("factors") and value > most:
                    errors[later] = gettext("This cannot be above “%(field)s”.") % label
                elif not part.endswith("factors") and value >= most:
                    errors[later] = gettext("This must be below “%(field)s”.") % label
        if errors:
            raise ValidationError(errors)
