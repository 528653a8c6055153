"""Makes a fit a component's failure model. Whatever was computed from the old one then shows as stale."""

from typing import Any

from django.core.exceptions import ValidationError
from django.utils.text import Truncator
from django.utils.translation import gettext

from apps.assets.engine.life import Distribution, Life
from apps.assets.models import Asset
from apps.jobs.analyses import analysis_of
from apps.lifedata.analyses import FIT
from apps.lifedata.engine.analysis import DISTRIBUTIONS
from apps.lifedata.models import DataSet
from apps.problems import Problem
from apps.studies.wording import format_number

#: Fits whose AIC differs by less are about as good.
AS_GOOD = 2


def fitted_life(result: dict[str, Any], distribution: Distribution) -> Life | None:
    fit = result[distribution]
    return None if "no_estimate" in fit else Life(distribution, fit["scale"]["value"], fit["shape"]["value"])


def fit_in_use(data_set: DataSet, result: dict[str, Any]) -> Distribution | None:
    """The one that is the component's failure model."""
    life = data_set.component and data_set.component.life
    return next((name for name in DISTRIBUTIONS if life and fitted_life(result, name) == life), None)


def suggested_fit(result: dict[str, Any]) -> Distribution | None:
    """The best by AIC, or the Weibull where the verdict rests on it and it is about as good."""
    best = result["best"]
    is_shaped = result["pattern"] in ("wear_out", "early_failures")
    return "weibull" if is_shaped and result["weibull"]["aic"] - result[best]["aic"] < AS_GOOD else best


def adopt_fit(data_set: DataSet, distribution: Distribution) -> Asset:
    analysis, asset = analysis_of(FIT, data_set), data_set.component
    if asset is None:
        raise Problem("Choose the component that these records belong to first.", where="component")
    if analysis.done is None or analysis.is_stale:
        raise Problem("The records have not been fitted as they now stand. Fit them first.")
    life = fitted_life(analysis.result, distribution)
    if life is None:
        raise Problem("These records give no estimate of that distribution.", where="distribution")
    asset.set_life(life)
    source = gettext("Fitted to “%(name)s” (failures: %(failures)s, suspensions: %(suspensions)s)")
    if data_set.hours_per_day < 24:
        source = gettext(
            "Fitted to “%(name)s” (failures: %(failures)s, suspensions: %(suspensions)s), in time in use at "
            "%(hours)s hours a day"
        )
    values = {**analysis.result, "name": data_set.name, "hours": format_number(data_set.hours_per_day)}
    # A long name gives way, so that the rest fits the field.
    field: Any = Asset._meta.get_field("data_source")
    room = field.max_length - len(source % {**values, "name": ""})
    asset.data_source = source % {**values, "name": Truncator(data_set.name).chars(room)}
    try:
        asset.full_clean()
    except ValidationError as error:
        raise Problem("This fit cannot be a failure model. %(reason)s", reason=error.messages[0]) from None
    asset.save()
    return asset
