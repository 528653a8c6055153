"""What the templates' parameters mean, and their values in a study's units."""

from dataclasses import replace

from django.utils.translation import gettext_lazy as _

from apps.petrinets.engine.net import Net, Parameter
from apps.studies.blocks import Words
from apps.studies.editing import unit_text
from apps.studies.models import Study

TIME, MONEY, MONEY_PER_TIME = "{time}", "{currency}", "{currency}/{time}"

MEANINGS: dict[str, tuple[Words, str]] = {
    "life_scale": (_("Weibull scale of the life"), TIME),
    "life_shape": (_("Weibull shape of the life"), ""),
    "pf_interval": (_("From first signs to failure"), TIME),
    "inspection_interval": (_("Time between inspections"), TIME),
    "detection": (_("Chance that an inspection finds it"), ""),
    "replacement_time": (_("Time to replace it"), TIME),
    "replacement_age": (_("Age at which it is retired"), TIME),
    "inspection_cost": (_("Cost of an inspection"), MONEY),
    "spare_cost": (_("Cost of a spare"), MONEY),
    "failure_cost": (_("Further cost of a failure"), MONEY),
    "units": (_("Units installed"), ""),
    "needed": (_("Units that must work"), ""),
    "crews": (_("Repair crews"), ""),
    "mtbf": (_("Mean life of a unit"), TIME),
    "mttr": (_("Mean time to repair"), TIME),
    "crew_rate": (_("Cost of keeping a crew"), MONEY_PER_TIME),
    "downtime_rate": (_("Cost of being down"), MONEY_PER_TIME),
    "spares": (_("Spares held"), ""),
    "fitting_time": (_("Time to fit a spare"), TIME),
    "lead_time": (_("From order to delivery"), TIME),
    "holding_rate": (_("Cost of stocking a spare"), MONEY_PER_TIME),
    "duty_mtbf": (_("Mean life of the duty unit"), TIME),
    "standby_mtbf": (_("Mean life of the standby"), TIME),
    "test_interval": (_("Time between tests"), TIME),
    "repair_median": (_("Median time to repair"), TIME),
    "repair_sigma": (_("Deviation of that time's logarithm"), ""),
    "patched_life": (_("Patched life, as a share of a new one"), ""),
    "perfect_share": (_("Share of repairs that are perfect"), ""),
    "repair_time": (_("Likeliest time to repair"), TIME),
    "repair_cost": (_("Cost of a repair"), MONEY),
}


def in_units_of(study: Study, net: Net) -> Net:
    def converted(parameter: Parameter) -> Parameter:
        meaning, unit = MEANINGS[parameter.name]
        power = {TIME: -1, MONEY_PER_TIME: 1}.get(unit, 0)
        value = float(f"{float(parameter.value) * study.hours_per_unit**power:.3g}")
        note = f"{meaning} ({unit_text(unit, study)})" if unit else str(meaning)
        return Parameter(parameter.name, int(value) if value.is_integer() else value, note)

    return replace(net, parameters=tuple(map(converted, net.parameters)))
