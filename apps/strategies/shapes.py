"""The results of comparisons, sweeps and optimisations, as the API's schema describes them."""

from apps.jobs.shapes import analysis
from apps.studies.rest.shapes import (
    ANYTHING,
    ESTIMATE,
    FIGURE,
    each_of,
    maybe,
    named,
)

POLICY = {**each_of("inspection_interval replacement_interval", maybe(float)), "replacement_basis": str}
EARLY_FAILURES = {
    "early_failures_missed": (
        FIGURE,
        "The share of the failures that is missing because no simulated part fails younger than its P-F "
        "interval; 0 if too small to matter.",
    )
}
CAVEAT = {"code": (str, "Such as `part_time`, `own_life` or `task_changed`."), "share": FIGURE}
_CAVEATS = {
    "caveats": ([{"strategy": str, **CAVEAT}], "The page's warnings about the inputs, as they stand.")
}
_RANKING = named(
    "Ranking",
    {
        "order": ([int], "Places in `strategies`, from 0, best first."),
        "contenders": ([int], "Those that cannot be told from the best."),
    },
)
_STRATEGY = named(
    "SimulatedStrategy",
    {
        "name": (str, "Blank unless it is one of the component's strategies."),
        "role": (str, "Such as `run_to_failure`, `current`, `named` or `grid`."),
        **POLICY,
        **each_of("failures inspections", ESTIMATE),
        **each_of("condition_replacements scheduled_replacements corrective_replacements", ESTIMATE),
        "cost": (ESTIMATE, "Discounted to the start."),
        "cost_rate": (ESTIMATE, "The steady spending per `time_unit` with the same present value."),
        **each_of("inspection_cost condition_cost scheduled_cost corrective_cost", ESTIMATE),
        **each_of("failure_cost downtime_cost", ESTIMATE),
        **each_of(
            "cost_over_run_to_failure cost_over_current", (ESTIMATE, "A difference. Below 0, a saving.")
        ),
        "cost_deviation": (FIGURE, "Of one run."),
        **EARLY_FAILURES,
        "availability": (
            ESTIMATE,
            "Downtime is all replacement time, and the time that failures stay hidden.",
        ),
        "failure_availability": (ESTIMATE, "1 - `time_failed` / the horizon."),
        "time_failed": (ESTIMATE, "The hidden time, and the replacements after failure."),
        "labour_time": ESTIMATE,
        "trees": [
            {
                "tree": (str, "Its code."),
                "probability": ESTIMATE,
                "improvement": (ESTIMATE, "Per cent off the probability under run-to-failure."),
                "improvement_deviation": FIGURE,
                "improvement_over_current": ESTIMATE,
                "performance": (ESTIMATE, "Improvement per million of cost."),
            }
        ],
    },
    "Counts and costs are for one part over the horizon.",
)
_OUTAGES = (
    [FIGURE],
    "Of `long_outages`: for each of `strategies`, the share of the time in replacements that its fault-tree "
    "figures leave out; 0 if too small to matter.",
)
_COMPARED = {
    "replications": int,
    "engine": str,
    "part": ({str: ANYTHING}, "The life, times and costs that run-to-failure was simulated with."),
    "grid": (maybe({str: ANYTHING}), "Of a sweep: its `inspection_intervals` and `replacement_intervals`."),
    "strategies": ([_STRATEGY], "Run-to-failure, the named ones, and then a sweep's grid."),
    "rankings": each_of("cost failures", _RANKING),
    "trees": [
        {
            "code": str,
            "name": str,
            "mission_time": float,
            "rankings": each_of("improvement performance", _RANKING),
        }
    ],
    "findings": (
        [{"code": str, "share": FIGURE, "shares": _OUTAGES}],
        "Warnings, such as `replacement_cannot_help`.",
    ),
}
_VARIED = {"value": FIGURE, "saving": ESTIMATE, "best": POLICY, "regret": ESTIMATE, "cost": FIGURE}
_COMPARISON = named("StrategiesResult", _COMPARED)
_OPTIMISATION = named(
    "OptimisationResult",
    {
        **_COMPARED,
        **each_of("winner rival", (int, "A place in `strategies`, from 0.")),
        "at_limits": ([str], "The winner's intervals that lie at an end of their range."),
        "search": ({str: ANYTHING}, "The ranges that were searched, and the effort."),
        "curves": ({str: [{**POLICY, "cost": ESTIMATE}]}, "The cost along each interval."),
        "sensitivity": {
            "saving": ESTIMATE,
            "inputs": [{"input": str, "value": FIGURE, "low": _VARIED, "high": _VARIED}],
        },
    },
)
COMPARISON, OPTIMISATION = analysis(_COMPARISON, **_CAVEATS), analysis(_OPTIMISATION, **_CAVEATS)
STEP = {
    **each_of("comparisons sweeps", [analysis(_COMPARISON, component=str, **_CAVEATS)]),
    "optimisations": [analysis(_OPTIMISATION, component=str, **_CAVEATS)],
}
