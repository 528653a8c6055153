"""A net's document and its results, as the API's schema describes them."""

from apps.jobs.shapes import analysis
from apps.petrinets.engine import net
from apps.studies.rest.shapes import (
    ESTIMATE,
    FIGURE,
    each_of,
    maybe,
    named,
    of_dataclass,
    shape,
)

_FIELDS_BY_KIND = "; ".join(
    f"`{kind}`: {', '.join(names)}" for kind, names in net.DELAY_FIELDS.items() if names
)
_DELAY = named(
    "NetDelay",
    of_dataclass(
        net.Delay,
        component=(str, "For the kind `component`: an asset's code or uid, which comes back as its uid."),
    ),
    f"The fields of each kind are {_FIELDS_BY_KIND}. An `offset` is optional, and an exponential delay "
    "takes one of its two. Without a `kind`, the transition is immediate.",
)
_TRANSITION = of_dataclass(
    net.Transition,
    delay=_DELAY,
    guard=(str, "A condition such as `#spares > 0`, where `#` gives a place's tokens."),
    servers=(net.Amount, "How many clocks may run at once: a count, or `infinite`."),
)
DOCUMENT = named(
    "NetDocument",
    of_dataclass(
        net.Net,
        places=[named("NetPlace", net.Place)],
        transitions=[named("NetTransition", _TRANSITION)],
        arcs=[named("NetArc", net.Arc, "Without a `kind`, it is an input of the transition.")],
        measures=[
            named(
                "NetMeasure",
                of_dataclass(
                    net.Measure,
                    per_firing=([[net.Amount]], "Pairs of a transition's id and a cost."),
                    discount_rate=(net.Amount, "Continuous and per `time_unit`, unlike a strategy's."),
                ),
                "`probability` is the share of time for which `expression` holds, `mean` its mean over "
                "time, and `cost` its total over time plus the costs `per_firing`.",
            )
        ],
    ),
    "Where a number may be text, that is an expression over the net's `parameters`. Defaults are left out.",
)
SWEEP_AXES = [{"parameter": str, "values": [float]}]

_CURVE = (each_of("value low high", [FIGURE]), "At each of `times`.")
_FIRST = {
    "occurred": (ESTIMATE, "The share of runs in which it happened."),
    "time_to_first": (ESTIMATE, "A run in which it never happened counts as the horizon."),
}
_INVARIANTS = {"count": int, "is_complete": bool, "shown": [{"weights": {str: FIGURE}, "total": FIGURE}]}
_OF_A_RUN = {
    "replications": int,
    "is_precise": bool,
    "states": int,
    "growing_places": ([str], "Those whose tokens keep rising, so that their means depend on the horizon."),
    "rare_measures": ([str], "Those seen in too few runs for their interval to be trusted."),
}
RESULT = named(
    "NetResult",
    {
        "places": {
            str: {
                "name": str,
                "mean_tokens": ESTIMATE,
                "curve": _CURVE,
                "most_seen": int,
                "bound": FIGURE,
                "is_unbounded": bool,
            }
        },
        "transitions": {
            str: {
                "name": str,
                "throughput": (ESTIMATE, "Firings per `time_unit`."),
                **_FIRST,
                "fires": bool,
                "is_live": maybe(bool),
            }
        },
        "measures": {
            str: {
                "name": str,
                "kind": str,
                "value": (ESTIMATE, "A cost is a run's total, but per `time_unit` in the steady state."),
                **_FIRST,
                **each_of("curve occurred_curve", _CURVE),
            }
        },
        **_OF_A_RUN,
        "times": [FIGURE],
        "precision_reached": FIGURE,
        "sweep": SWEEP_AXES,
        "points": [{"parameters": {str: float}, "measures": {str: ESTIMATE}, **_OF_A_RUN}],
        **each_of("vanishing_states closed_classes deadlock_count", int),
        "deadlock_probability": FIGURE,
        "is_complete": (bool, "Whether every reachable marking was visited."),
        "is_reversible": maybe(bool),
        "fullest_place": maybe(str),
        **each_of("pump zero_time_loop", [str]),
        "deadlocks": [{"marking": {str: int}, "firings": [str], "is_cut_short": bool}],
        **each_of("place_invariants transition_invariants", _INVARIANTS),
    },
    "Places, transitions and measures go by their ids. Which keys there are depends on the analysis's "
    "`method`. A sweep has its figures in `points`.",
)
ANALYSIS = analysis(RESULT)
STEP = [{"id": int, "name": str, "analyses": [analysis(RESULT, method=str)]}]
GAME = shape(
    {
        "frames": [
            {
                "time": float,
                "fired": maybe(str),
                "marking": {str: int},
                "enabled": (
                    {str: maybe(float)},
                    "Each transition that may fire, with the time at which it is due.",
                ),
            }
        ],
        "move_limit": int,
    }
)
