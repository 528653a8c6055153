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


def values_of(task: Task) -> dict[str, Any]:
    """The strategy's fields that the task and its row settle.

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
    details["mean_life"] = _typed_life(task)
    given = {name: value for name, value in details.items() if value is not None}
    return {**intervals, **given, "hidden": is_hidden(task)}


def is_hidden(task: Task) -> bool:
    return task.kind == Task.Kind.FAILURE_FINDING or task.mode.answer_codes.get("evident") == "no"


def _typed_life(task: Task) -> float | None:
    """The mean life of the whole component, where the FMECA has a figure of its own.

    It is never one mode's, since it goes into the fault trees for all of the component's failures. A task's
    MTBF is the mode's, and a row's rate is the item's.
    """
    if task.mtbf:
        return task.mtbf * (task.mode.alpha or 1)
    return 1 / task.mode.rate if task.mode.rate else None


def _has(strategy: Strategy, name: str, value: Any) -> bool:
    own = strategy.value(name)
    if name == "mean_life" and own is not None:
        return math.isclose(own, value, rel_tol=SAME_LIFE)
    return own == value


def follows(strategy: Strategy, task: Task) -> bool:
    return strategy.component_id == task.mode.linked_asset_id and all(
        _has(strategy, name, value) for name, value in values_of(task).items()
    )


def unsimulated_tasks(study: Study) -> QuerySet[Task]:
    """The FMECA's tasks that could be a strategy, and are not."""
    tasks = Task.objects.filter(study=study, strategies=None, mode__linked_asset__isnull=False)
    return tasks.exclude(kind=Task.Kind.REDESIGN).select_related("mode__linked_asset", "study")


def has_drifted(strategy: Strategy) -> bool:
    """Whether the strategy, or the task that it came from, has been changed since."""
    return strategy.task is not None and not follows(strategy, strategy.task)


def strategy_for(task: Task) -> Strategy:
    """The component's strategy that says the same as the task, else the task's own brought up to date, else a
    new one.
    """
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
        # A life that equals the component's goes on following it.
        if name != "mean_life" or not _has(strategy, name, value):
            setattr(strategy, name, value)
    return name_and_save(strategy, strategy.name or f"{task.get_kind_display()}: {mode.failure_mode or mode}")
