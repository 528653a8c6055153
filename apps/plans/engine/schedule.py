"""One plan out of a result, complete in itself: what is shown, adopted and exported."""

import math
from typing import Any

from apps.problems import Problem

from .candidates import is_same_time
from .safety import KINDS, longest_allowed

SCHEDULED = {"inspection": "inspection", "scheduled": "replacement"}
USES_A_SPARE = ("scheduled", "condition", "corrective")
AMOUNTS = ("labour_hours", "spares", "cost")


def schedule_of(result: dict[str, Any], point: int | None = None) -> dict[str, Any]:
    """Of a point on the front, counted from 1, or else of the best plan for the goal.

    Amounts are per year, for all the parts of a component.
    """
    if point is not None and not 1 <= point <= len(result["front"]):
        raise Problem("The front has no plan %(point)s.", point=point, where="point")
    plan = result["best"] if point is None else result["front"][point - 1]
    intervals = {check["name"]: check["interval"] for check in result["checks"]}
    components, tasks = [], []
    for component, choice in zip(result["components"], plan["choice"], strict=True):
        sides = {"today": component["today"], "planned": component["candidates"][choice]}
        own_tasks = _tasks(component, sides["planned"], intervals, result["hours_per_unit"])
        tasks += own_tasks
        summary = {key: component[key] for key in ("code", "name", "quantity", "hidden")}
        summary["caveats"] = _caveats(component, sides)
        summary["relaxes_safety_task"] = any(
            intervals.get(sides["planned"][f"{kind}_check"], math.inf)
            > longest_allowed(component["fmeca_tasks"], kind)
            for kind in KINDS
        )
        totals = {"today": _total([task["today"] for task in own_tasks]), "planned": _total(own_tasks)}
        for side, option in sides.items():
            summary[side] = {key: value for key, value in option.items() if key != "work"} | totals[side]
        components.append(summary)
    order = {check["name"]: index for index, check in enumerate(result["checks"])}
    tasks.sort(key=lambda task: (order.get(task["check"], len(order)), task["change"] == "dropped"))
    checks = []
    for check in result["checks"]:
        if due := [task for task in tasks if task["check"] == check["name"]]:
            checks.append({**check, "tasks": len(due), **_total(due)})
    top_events = zip(result["top_events"], result["today"]["top_events"], plan["top_events"], strict=True)
    return {
        **{key: plan[key] for key in ("cost", "cost_change", "risk", "risk_change", "verdict")},
        **{key: _total([each["planned"] for each in components])[key] for key in ("labour_hours", "spares")},
        "today": _total([each["today"] for each in components])
        | {key: result["today"][key] for key in ("cost", "risk")},
        "components": components,
        "checks": checks,
        "tasks": tasks,
        "top_events": [
            {**event, "today": today["probability"], **planned} for event, today, planned in top_events
        ],
    }


def _caveats(component: dict[str, Any], sides: dict[str, Any]) -> list[dict[str, Any]]:
    """The component's own, and those of its strategy today and in this plan."""
    codes = ("early_failures_missed", "long_outages")
    shares = {code: max(option.get(code, 0) for option in sides.values()) for code in codes}
    return [*component["caveats"], *({"code": code, "share": x} for code, x in shares.items() if x)]


def _total(rows: list[dict[str, Any]]) -> dict[str, float]:
    return {amount: sum(row[amount] for row in rows) for amount in AMOUNTS}


def _tasks(
    component: dict[str, Any], option: dict[str, Any], intervals: dict[str | None, float], hours: float
) -> list[dict[str, Any]]:
    """The scheduled tasks and the work that arises between checks, each beside today's.

    A task that only today has is listed too, so that each side adds up to its whole cost.
    """
    quantity, today = component["quantity"], component["today"]
    names = {
        "inspection": "test" if component["hidden"] else "inspect",
        "scheduled": "replace_at_age" if option["replacement_basis"] == "age" else "replace",
    }

    def amounts(kind: str, side: dict[str, Any]) -> dict[str, float]:
        work = side["work"][kind]
        return {
            "times": work["times"] * quantity,
            "labour_hours": work["labour_time"] * quantity * hours,
            "spares": work["times"] * quantity if kind in USES_A_SPARE else 0.0,
            "cost": work["cost"] * quantity,
        }

    tasks = []
    for kind in option["work"]:
        task, planned, todays = SCHEDULED.get(kind), amounts(kind, option), amounts(kind, today)
        check, before = (option[f"{task}_check"], today[f"{task}_interval"]) if task else (None, None)
        happens = any(side["cost"] or (side["times"] and kind != "losses") for side in (planned, todays))
        if check or before or happens:
            duration = component["inspection_time" if kind == "inspection" else "replacement_time"]
            tasks.append(
                {
                    "check": check,
                    "interval": intervals.get(check),
                    "code": component["code"],
                    "name": component["name"],
                    "task": names.get(kind, kind),
                    **_instructions(component["fmeca_tasks"], task, option),
                    "change": _change(before, intervals.get(check)),
                    "quantity": quantity,
                    "hours_each": None if kind == "losses" else duration * hours,
                    **planned,
                    "today": {"interval": before, **todays},
                }
            )
    return tasks


def _instructions(
    fmeca_tasks: list[dict[str, Any]], kind: str | None, option: dict[str, Any]
) -> dict[str, str]:
    """What is done and by whom, in the FMECA's words, unless those also call for a dropped task."""
    planned = [task for task in fmeca_tasks if option[f"{task['kind']}_check"]]
    outdated = {task["description"] for task in fmeca_tasks if task not in planned}
    own = [task for task in planned if task["kind"] == kind]
    texts = {
        "description": [task["description"] for task in own if task["description"] not in outdated],
        "trade": [task["trade"] for task in own],
    }
    return {key: "; ".join(dict.fromkeys(filter(None, found))) for key, found in texts.items()}


def _change(today: float | None, planned: float | None) -> str | None:
    """Of a task's interval. None for work that is not scheduled."""
    if today and planned:
        return "same" if is_same_time(today, planned) else "changed"
    return "dropped" if today else "new" if planned else None
