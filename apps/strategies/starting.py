"""New records, filled in as far as the study allows."""

from django.core.exceptions import ValidationError
from django.utils.translation import gettext

from apps.assets.models import Asset
from apps.problems import Problem
from apps.strategies.engine.search import usual_spans
from apps.strategies.handover import StudyStrategies
from apps.strategies.models import Optimisation, Strategy, Sweep
from apps.studies.models import Study
from apps.studies.models.study import HOURS_PER_UNIT

USUAL_YEARS = 30


def new_strategy(study: Study, component: Asset | None = None) -> Strategy:
    """Like the component's current strategy, or else with the horizon and rates of the study's last one."""
    strategies = StudyStrategies(study)
    if component and (reference := strategies.reference(component)):
        return reference.alternative()
    strategy = Strategy(
        study=study, horizon=round(USUAL_YEARS * HOURS_PER_UNIT["year"] / study.hours_per_unit)
    )
    if component:
        strategy.component = component
    for name in ("horizon", "labour_rate", "discount_rate") if strategies.all else ():
        setattr(strategy, name, getattr(strategies.all[-1], name))
    return strategy


def name_and_save(strategy: Strategy, name: str) -> Strategy:
    """Numbers the name where another strategy of the component has it."""
    taken = set(strategy.component.strategies.exclude(pk=strategy.pk).values_list("name", flat=True))
    name = " ".join(name.split())[:190]
    names = (name, *(f"{name} ({number})" for number in range(2, len(taken) + 2)))
    strategy.name = next(each for each in names if each not in taken)
    try:
        strategy.full_clean()
    except ValidationError as error:
        raise Problem("The strategy cannot be made. %(cause)s", cause=" ".join(error.messages)) from error
    strategy.save()
    return strategy


def usual_name(subject: Sweep | Optimisation) -> str:
    name = (
        gettext("Sweep of %(component)s")
        if isinstance(subject, Sweep)
        else gettext("Best intervals for %(component)s")
    )
    return (name % {"component": subject.component.name})[:200]


def new_sweep(strategy: Strategy) -> Sweep:
    """From a fifth to twice each of the strategy's intervals.

    A task that it lacks gets a range that suits the part, and is tried without too.
    """
    sweep = Sweep(study=strategy.study, strategy=strategy, replacement_basis=strategy.replacement_basis)
    sweep.name = usual_name(sweep)
    for task, usual in zip(("inspection", "replacement"), usual_spans(strategy.part()), strict=True):
        if interval := getattr(strategy, f"{task}_interval"):
            span = (float(f"{interval / 5:.6g}"), interval * 2)
        elif usual:
            # A search can afford the shortest intervals, whose cost would flatten a heat map.
            span = (float(f"{min(5 * usual[0], usual[1] / 2):.2g}"), float(f"{usual[1]:.2g}"))
            sweep.spacing, sweep.try_without = Sweep.Spacing.GEOMETRIC, True
        else:
            continue
        setattr(sweep, f"{task}_from", span[0])
        setattr(sweep, f"{task}_to", span[1])
    return sweep


def new_optimisation(strategy: Strategy) -> Optimisation:
    search = Optimisation(study=strategy.study, strategy=strategy)
    search.name = usual_name(search)
    return search
