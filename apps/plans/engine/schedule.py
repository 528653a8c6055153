"""One plan out of a result, complete in itself: what is shown, adopted and exported."""

from typing import Any

from apps.problems import Problem

SCHEDULED = {"inspection": "inspection_check", "scheduled": "replacement_check"}
USES_A_SPARE = ("scheduled", "condition", "corrective")
CAVEATS = ("has_current", "own_life", "short_horizon")
AMOUNTS = ("labour_hours", "spares", "cost")


def schedule_of(result: dict[str, Any], point: int | None = None) -> dict[str, Any]:
    """Of a point on the front, counted from 1, or else of the best plan for the goal.

    Amounts are per year, for all the parts of a component.
    """
    if point is not None and not 1 <= point <= len(result["front"]):
        raise Problem("The front has no plan %(point)s.", point=point, where="point")
    plan = result["best"] if point is None else result["front"][point - 1]
    components, tasks = [], []
    for component, choice in zip(result["components"], plan["choice"], strict=True):
        sides = {"today": component["today"], "planned": component["candidates"][choice]}
        work = {side: _tasks(component, option, result["hours_per_unit"]) for side, option in sides.items()}
        tasks += work["planned"]
        summary = {key: component[key] for key in ("code", "name", "quantity", "hidden", *CAVEATS)}
        for side, option in sides.items():
            summary[side] = {key: value for key, value in option.items() if key != "work"} | _total(
                work[side]
            )
        components.append(summary)
    order = {check["name"]: index for index, check in enumerate(result["checks"])}
    tasks.sort(key=lambda task: order.get(task["check"], len(order)))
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


def _total(rows: list[dict[str, Any]]) -> dict[str, float]:
    return {amount: sum(row[amount] for row in rows) for amount in AMOUNTS}


def _tasks(component: dict[str, Any], option: dict[str, Any], hours_per_unit: float) -> list[dict[str, Any]]:
    """The scheduled tasks and the work that arises between checks, which together make up the whole cost."""
    quantity, tasks = component["quantity"], []
    names = {
        "inspection": "test" if component["hidden"] else "inspect",
        "scheduled": "replace_at_age" if option["replacement_basis"] == "age" else "replace",
    }
    for kind, work in option["work"].items():
        check = option[SCHEDULED[kind]] if kind in SCHEDULED else None
        if check or work["cost"] or (work["times"] and kind != "losses"):
            duration = component["inspection_time" if kind == "inspection" else "replacement_time"]
            tasks.append(
                {
                    "check": check,
                    "code": component["code"],
                    "name": component["name"],
                    "task": names.get(kind, kind),
                    "quantity": quantity,
                    "hours_each": None if kind == "losses" else duration * hours_per_unit,
                    "times": work["times"] * quantity,
                    "labour_hours": work["labour_time"] * quantity * hours_per_unit,
                    "spares": work["times"] * quantity if kind in USES_A_SPARE else 0.0,
                    "cost": work["cost"] * quantity,
                }
            )
    return tasks
