"""A plan's search and its schedule, as the API's schema describes them."""

from apps.jobs.shapes import analysis
from apps.plans.engine.assessment import VERDICTS
from apps.strategies.shapes import CAVEAT, EARLY_FAILURES, POLICY
from apps.studies.rest.shapes import (
    ESTIMATE,
    FIGURE,
    each_of,
    maybe,
    named,
    one_of,
    shape,
)

_OPTION = {
    **each_of("inspection_check replacement_check", (maybe(str), "The check's name.")),
    **POLICY,
    "cost": FIGURE,
    "exposure": (FIGURE, "The failure rate, or for a hidden failure the share of time failed."),
    **EARLY_FAILURES,
    "long_outages": (
        FIGURE,
        "The share of the time in replacements that the fault trees leave out; 0 if too small to matter.",
    ),
}
_WORKED = {**_OPTION, "work": {str: each_of("times labour_time cost", FIGURE)}}
_COMPONENT = {
    "code": str,
    "name": str,
    "quantity": int,
    "hidden": bool,
    "caveats": [CAVEAT],
}
_LIMIT = {
    **each_of("code name rule", str),
    **each_of("limit weight mission_time", FIGURE),
    "just_tested": (bool, "The mission ends soon after a periodic test, which can flatter the probability."),
    "hidden_together": (
        bool,
        "It has redundant hidden failures, and is too low if they are tested together.",
    ),
}
_VERDICT = (one_of(*VERDICTS), "Against the limits. `close` means that a 95% interval holds the limit.")
_CHANGE = (ESTIMATE, "Less today's.")
_AGAINST_TODAY = {"probability": ESTIMATE, "change": _CHANGE, "verdict": _VERDICT}
_TOTALS = {
    "cost": (ESTIMATE, "Per year, undiscounted."),
    "risk": (ESTIMATE, "The weighted sum of the top events' probabilities."),
    **each_of("cost_change risk_change", _CHANGE),
    "verdict": _VERDICT,
}
_USE = each_of("labour_hours spares", FIGURE)
_POINT = named(
    "PlanPoint",
    {
        "choice": ([int], "For each component, a place in its `candidates`."),
        **_TOTALS,
        "top_events": [_AGAINST_TODAY],
    },
    "Costs are per year. Risk is the weighted sum of the top events' probabilities.",
)
RESULT = named(
    "PlanResult",
    {
        "goal": str,
        "budget": FIGURE,
        "keep_safety_tasks": bool,
        "checks": [{"name": str, "interval": float}],
        "hours_per_unit": float,
        "search": {
            "feasible": (bool, "Whether a plan was found that meets the goal by a margin for noise."),
            "impossible": (bool, "Whether it is proved that none can, even with the noise in its favour."),
            "value": (FIGURE, "The cost or risk that the search saw. Quote that of `best`, from fresh runs."),
            "bound": (FIGURE, "What no plan can beat."),
            "gap": (FIGURE, "1 - `bound` / `value`."),
        },
        "components": [
            {
                **_COMPONENT,
                **each_of("inspection_time replacement_time", FIGURE),
                **each_of("runs tried", int),
                "fmeca_tasks": [
                    {**each_of("kind description trade", str), "interval": float, "for_safety": bool}
                ],
                "today": _WORKED,
                "candidates": [_WORKED],
            }
        ],
        "top_events": [_LIMIT],
        **each_of("today best", _POINT),
        "front": ([_POINT], "The plans that no other beats on both cost and risk."),
        "front_is_exact": bool,
    },
)
_SCHEDULE = {
    **_TOTALS,
    **_USE,
    "today": {**_USE, **each_of("cost risk", ESTIMATE)},
    "components": [
        {
            **_COMPONENT,
            "relaxes_safety_task": (bool, "Whether it drops or lengthens one of the FMECA's."),
            **each_of("today planned", {**_OPTION, **_USE}),
        }
    ],
    "checks": [{"name": str, "interval": float, "tasks": int, **_USE, "cost": FIGURE}],
    "tasks": [
        {
            "check": (maybe(str), "Null for work that no check calls for."),
            **each_of("code name task description trade", str),
            "quantity": int,
            "interval": FIGURE,
            "today": ({**each_of("interval times cost", FIGURE), **_USE}, "The same task today."),
            "change": (maybe(str), "new, same, changed or dropped; null for unscheduled work."),
            **each_of("hours_each times cost", FIGURE),
            **_USE,
        }
    ],
    "top_events": [{**_LIMIT, "today": ESTIMATE, **_AGAINST_TODAY}],
}
_PER_YEAR = "One plan spelt out. `times`, hours, spares and costs are per year, for all the parts."
SCHEDULE = named("Schedule", _SCHEDULE, _PER_YEAR)
COMPUTED_SCHEDULE = shape(({"stale": bool, **_SCHEDULE}, _PER_YEAR))
ANALYSIS = analysis(RESULT)
STEP = {
    "searches": [analysis(RESULT, schedule=maybe(SCHEDULE))],
    "adopted": maybe({"name": str, "stale": bool, "schedule": SCHEDULE}),
}
