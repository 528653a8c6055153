"""An FMECA task as a strategy."""

import math
from typing import Any

from django.db.models import QuerySet

from apps.fmeca.models import Task
from apps.problems import Problem
from apps.strategies.models import Basis, Strategy
from apps.strategies.starting import name_and_save, new_strategy
from apps.studies.models import Study

SCHEDULED = (Task.Kind.OVERHAUL, Task.Kind.REPLACEMENT)
# Tables print a rate or a mean life to six or seven digits.
SAME_LIFE = 1e-5
#: A task's description names its strategy, if it is this short.
LONGEST_NAME = 60


def values_of(task: Task) -> dict[str, Any]:
    """The strategy's fields that the task and its row settle, but for the life.

    An overhaul leaves the part as new, like a replacement.
    """
    if task.kind in SCHEDULED:
        intervals = {"inspection_interval": None, "replacement_interval": task.interval}
        details = {"replacement_time": task.duration}
    else:
        intervals = {"inspection_interval": task.interval, "replacement_interval": task.replacement_interval}
        details = {
            "inspection_time": task.duration,
            "replacement_time": task.replacement_duration,
            "pf_interval": task.pf_interval,
            "detection": task.detection,
        }
    given = {name: value for name, value in details.items() if value is not None}
    return {**intervals, **given, "hidden": is_hidden(task)}


def is_hidden(task: Task) -> bool:
    return task.kind == Task.Kind.FAILURE_FINDING or task.mode.answer_codes.get("evident") == "no"


def _time_to_failure(task: Task) -> float | None:
    """The mean for the whole component, where the FMECA has a figure of its own.

    It is never one mode's, since it goes into the fault trees for all of the component's failures. A task's
    MTBF is the mode's, and a row's rate is the item's.
    """
    if task.mtbf:
        return task.mtbf * (task.mode.alpha or 1)
    return 1 / task.mode.rate if task.mode.rate else None


def _life_to_take(strategy: Strategy, task: Task) -> float | None:
    """The FMECA's mean life, where the strategy has another."""
    given, own = _time_to_failure(task), strategy.value("mean_life")
    wanted = given and (strategy.life_until_degraded(given) or given)
    return None if wanted and own and math.isclose(own, wanted, rel_tol=SAME_LIFE) else wanted


def follows(strategy: Strategy, task: Task) -> bool:
    return (
        strategy.component_id == task.mode.linked_asset_id
        and all(strategy.value(name) == value for name, value in values_of(task).items())
        and _life_to_take(strategy, task) is None
    )


def unsimulated_tasks(study: Study) -> QuerySet[Task]:
    """The FMECA's tasks that could be a strategy, and are not."""
    tasks = Task.objects.filter(study=study, strategies=None, mode__linked_asset__isnull=False)
    return tasks.exclude(kind=Task.Kind.REDESIGN).select_related("mode__linked_asset", "study")


def has_drifted(strategy: Strategy) -> bool:
    """Whether the strategy, or the task that it came from, has been changed since."""
    return strategy.task is not None and not follows(strategy, strategy.task)


def strategy_for(task: Task) -> Strategy:
    """The component's strategy that says the same, else the task's own updated, else a new one."""
    mode, component = task.mode, task.mode.linked_asset
    if task.kind == Task.Kind.REDESIGN:
        raise Problem("A redesign has no intervals to simulate.")
    if component is None:
        raise Problem(
            "Link this failure mode to an asset first: a strategy takes its life and costs from there."
        )
    siblings = sorted(
        component.strategies.all(), key=lambda each: (each.task_id != task.pk, not each.current)
    )
    same = next((each for each in siblings if follows(each, task)), None)
    strategy = same or next((each for each in siblings if each.task_id == task.pk), None)
    # One that is left behind would be flagged for ever.
    for former in task.strategies.all():
        if former != strategy:
            former.task = None
            former.save()
    if same:
        if same.task_id is None:
            same.task = task
            same.save()
        return same

    if strategy is None:
        strategy = new_strategy(task.study, component)
        strategy.replacement_basis = Basis.AGE if task.kind in SCHEDULED else Basis.CALENDAR
        strategy.current = task.basis == Task.Basis.KEPT and not any(each.current for each in siblings)
    strategy.task = task
    for name, value in values_of(task).items():
        setattr(strategy, name, value)
    # A life that equals the component's goes on following it.
    strategy.mean_life = _life_to_take(strategy, task) or strategy.mean_life
    name = f"{task.get_kind_display()}: {mode.failure_mode or mode}"
    if 0 < len(task.description) <= LONGEST_NAME:
        name = task.description
    return name_and_save(strategy, strategy.name or name)
