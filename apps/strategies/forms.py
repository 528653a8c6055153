from typing import Any

from django import forms
from django.db.models import Q
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from apps.assets.models import Asset
from apps.strategies.models import Comparison, Optimisation, Strategy, Sweep
from apps.studies.editing import RecordForm
from apps.studies.wording import format_number


def _fields(groups: list[tuple[Any, list[str]]]) -> list[str]:
    return [name for _title, names in groups for name in names]


STRATEGY_GROUPS: list[tuple[Any, list[str]]] = [
    (_("Strategy"), ["name", "component", "current"]),
    (_("Tasks"), [*Strategy.TASKS, "inspection_time", "replacement_time"]),
    (_("How it fails"), ["mean_life", "shape", "pf_interval", "detection", "hidden"]),
    (
        _("Costs and horizon"),
        ["labour_rate", "spare_cost", "failure_cost", "downtime_cost", "discount_rate", "horizon"],
    ),
]


class StrategyForm(RecordForm):
    groups = STRATEGY_GROUPS

    class Meta:
        model = Strategy
        fields = _fields(STRATEGY_GROUPS)

    def __init__(self, *args: Any, **options: Any) -> None:
        super().__init__(*args, **options)
        component: Any = self.fields["component"]
        component.queryset = component.queryset.filter(
            Q(kind=Asset.Kind.COMPONENT) | Q(pk=self.instance.component_id) | Q(mtbf__isnull=False)
        )
        component.label_from_instance = lambda asset: f"{asset.name} ({asset.code})"
        if self.study.hours_per_unit != 1:
            # Whoever takes it for a working day's pay gets a third of the cost.
            self.fields["labour_rate"].help_text = gettext(
                "Paid during inspections and replacements. 1 %(unit)s is %(hours)s hours of work, so type an "
                "hourly rate, such as 65/h."
            ) % {"unit": self.study.time_symbol, "hours": format_number(self.study.hours_per_unit)}
        for name in Strategy.LINKED:
            linked = self.instance.linked(name)
            self.fields[name].widget.attrs["placeholder"] = (
                gettext("From the component")
                if linked is None
                else gettext("From the component: %(value)s") % {"value": format_number(linked, 6)}
            )


class ComparisonForm(RecordForm):
    class Meta:
        model = Comparison
        fields = ["replications", "engine"]


class OverIntervalsForm(RecordForm):
    def __init__(self, *args: Any, **options: Any) -> None:
        super().__init__(*args, **options)
        strategy = self.fields["strategy"]
        assert isinstance(strategy, forms.ModelChoiceField) and strategy.queryset is not None
        strategy.queryset = strategy.queryset.select_related("component")
        strategy.label_from_instance = lambda each: f"{each.component.name}: {each.name}"  # type: ignore[method-assign,assignment]


SWEEP_GROUPS: list[tuple[Any, list[str]]] = [
    (_("Sweep"), ["name", "strategy", "replications"]),
    (
        _("Inspections (leave the range blank for none)"),
        ["inspection_from", "inspection_to", "inspection_steps"],
    ),
    (
        _("Scheduled replacement (leave the range blank for none)"),
        ["replacement_from", "replacement_to", "replacement_steps", "replacement_basis"],
    ),
    (_("Grid"), ["spacing", "try_without"]),
]
OPTIMISATION_GROUPS: list[tuple[Any, list[str]]] = [
    (_("Search"), ["name", "strategy", "replications", "variation"]),
    (_("Inspections (a blank range is chosen for you)"), ["may_inspect", "inspection_from", "inspection_to"]),
    (
        _("Scheduled replacement (a blank range is chosen for you)"),
        ["may_replace", "replacement_from", "replacement_to", "replacement_basis"],
    ),
]


class SweepForm(OverIntervalsForm):
    groups = SWEEP_GROUPS

    class Meta:
        model = Sweep
        fields = _fields(SWEEP_GROUPS)


class OptimisationForm(OverIntervalsForm):
    groups = OPTIMISATION_GROUPS

    class Meta:
        model = Optimisation
        fields = _fields(OPTIMISATION_GROUPS)
