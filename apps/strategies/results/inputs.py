"""The inputs of strategies as they apply, with where each comes from."""

from typing import Any

from django.utils.text import capfirst
from django.utils.translation import gettext

from apps.strategies.forms import STRATEGY_GROUPS
from apps.strategies.handover import StudyStrategies
from apps.strategies.models import Strategy
from apps.strategies.models.strategy import NEGLIGIBLE_PF
from apps.studies.blocks import Heading, Section, Table, Words
from apps.studies.editing import unit_text
from apps.studies.models import Study
from apps.studies.models.study import HOURS_PER_UNIT, UNIT_SYMBOLS
from apps.studies.wording import format_number


def heading(name: str, study: Study) -> Heading:
    field: Any = Strategy._meta.get_field(name)
    return Heading(capfirst(str(field.verbose_name)), unit_text(Strategy.units.get(name, ""), study), 6)


def shown_value(strategy: Strategy, name: str) -> Any:
    if name == "replacement_basis":
        return strategy.get_replacement_basis_display() if strategy.replacement_interval else None
    return strategy.value(name)


def origin(strategy: Strategy, name: str) -> tuple[str, str]:
    """Words and a tone, for a value that the component could give."""
    if name not in Strategy.LINKED:
        return "", ""
    typed, linked = getattr(strategy, name), strategy.linked(name)
    if linked is None:
        life = strategy.component.life
        if name == "shape" and life and typed is None:
            return gettext("The component's lognormal life applies"), "info"
        if name == "shape" and life:
            return gettext("Overrides the component's lognormal life"), "warning"
        return (gettext("Not given"), "plain") if typed is None else ("", "")
    if typed is None:
        if name == "mean_life" and linked != strategy.component.mean_life:
            return gettext("From the component, less the P-F interval"), "info"
        return gettext("From the component"), "info"
    if format_number(typed, 6) == format_number(linked, 6):
        return gettext("Typed, and the same as the component's"), "plain"
    value = f"{format_number(linked, 6)} {unit_text(Strategy.units.get(name, ''), strategy.study)}"
    return gettext("Overrides the component's %(value)s") % {"value": value.strip()}, "warning"


def restated(strategy: Strategy, name: str) -> str:
    """The same value as people think of it: work in hours, the horizon in years, a life up to failure."""
    study, value = strategy.study, strategy.value(name)
    if name == "mean_life" and value and strategy.pf_interval > NEGLIGIBLE_PF * value:
        time = f"{format_number(value + strategy.pf_interval)} {study.time_symbol}"
        return gettext("%(time)s to failure") % {"time": time}
    unit = "year" if name == "horizon" else "hour"
    factor, symbol = study.hours_per_unit / HOURS_PER_UNIT[unit], UNIT_SYMBOLS[unit]
    if value and factor != 1:
        if name in ("inspection_time", "replacement_time", "horizon"):
            return f"{format_number(value * factor)} {symbol}"
        if name in ("labour_rate", "downtime_cost"):
            return f"{format_number(value / factor)} {study.currency}/{symbol}"
    return ""


def inputs_section(study: Study) -> list[Section]:
    strategies = StudyStrategies(study).all

    def table(title: Words, names: list[str]) -> Table:
        rows = [
            [each.name, each.component.name, *(shown_value(each, name) for name in names)]
            for each in strategies
        ]
        return Table(title, [heading(name, study) for name in ("name", "component", *names)], rows)

    blocks = [table(title, names) for title, names in STRATEGY_GROUPS[1:]]
    blocks[0] = table(blocks[0].title, ["current", *STRATEGY_GROUPS[1][1]])
    return [Section(gettext("Strategies and their inputs"), blocks=blocks)] if strategies else []
