"""An FMECA task as a strategy."""

from typing import Any

from apps.fmeca.models import Task
from apps.problems import Problem
from apps.strategies.models import Basis, Strategy
from apps.strategies.starting import name_and_save, new_strategy

SCHEDULED = (Task.Kind.OVERHAUL, Task.Kind.REPLACEMENT)


def values_of(task: Task) -> dict[str, Any]:
    """The strategy's fields that the task settles. An overhaul leaves the part as new, like a replacement."""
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
            "mean_life": task.mtbf,
        }
    return intervals | {name: value for name, value in details.items() if value is not None}


def follows(strategy: Strategy, task: Task) -> bool:
    return all(
        (strategy.value(name) if name in Strategy.INPUTS else getattr(strategy, name)) == value
        for name, value in values_of(task).items()
    )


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
    hidden = task.kind == Task.Kind.FAILURE_FINDING or mode.answer_codes.get("evident") == "no"
    siblings = sorted(
        component.strategies.all(), key=lambda each: (each.task_id != task.pk, not each.current)
    )
    for same in siblings:
        if follows(same, task) and same.hidden == hidden:
            if same.task_id is None:
                same.task = task
                same.save()
            return same

    strategy = next((each for each in siblings if each.task_id == task.pk), None)
    if strategy is None:
        strategy = new_strategy(task.study, component)
        strategy.replacement_basis = Basis.AGE if task.kind in SCHEDULED else Basis.CALENDAR
        strategy.current = task.basis == Task.Basis.KEPT and not any(each.current for each in siblings)
        if component.life is None and mode.rate:
            strategy.mean_life = 1 / mode.rate
    strategy.task, strategy.hidden = task, hidden
    for name, value in values_of(task).items():
        setattr(strategy, name, value)
    return name_and_save(strategy, strategy.name or f"{task.get_kind_display()}: {mode.failure_mode or mode}")
