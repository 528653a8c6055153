"""An analysis of a net as queued work: so many parts, each run apart, and then combined.

The parts depend on the settings alone, so the result is the same to the last digit however many workers share
them.
"""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import reduce
from typing import Any

import numpy as np

from apps.problems import Problem

from .markov import load_sweeps
from .net import Arc, Delay, Measure, Net, Place, Transition
from .probing import refuse_runaway
from .resolving import require_timing, resolve
from .settings import Settings, check_settings
from .simulation import Simulator
from .steady_state import require_markovian, steady_state
from .structure import check_structure
from .tallies import Tally, merged, summary_of, tally_of

_FIRST_BATCH = 100
_CELLS_PER_BLOCK = 1_000_000
_KEPT_OF_A_POINT = ("replications", "is_precise", "states", "growing_places", "rare_measures")

Progress = Callable[[float], None]


def check(net: Net, settings: Settings) -> None:
    """Raises, in a moment, what would stop the analysis from starting."""
    resolved = resolve(net)
    if not net.transitions:
        raise Problem("The net has no transitions yet.")
    if settings.method == "exact":
        require_markovian(resolved)
    elif settings.method == "simulation":
        require_timing(resolved)
    check_settings(net, settings)


def run_part(net: Net, settings: Settings, part: int, progress: Progress = lambda share: None) -> Any:
    def share_of(total: int) -> range:
        parts = settings.part_count
        return range(total * part // parts, total * (part + 1) // parts)

    if settings.sweep:
        points, rows = settings.points, []
        for done, index in enumerate(own := share_of(len(points))):
            progress(done / len(own))
            rows.append(_sweep_point(net, settings, points[index]))
        return rows
    resolved = resolve(net)
    if settings.method == "structure":
        return check_structure(resolved, settings.state_limit)
    if settings.method == "exact":
        return steady_state(resolved, settings.state_limit)
    simulator = Simulator(resolved)
    if part == 0:
        refuse_runaway(simulator, settings)
    if settings.precision is None:
        return _tally(simulator, settings, share_of(settings.replications), progress)
    return _tally_to_precision(simulator, settings, progress)


def combine(net: Net, settings: Settings, parts: list[Any]) -> dict[str, Any]:
    if settings.sweep:
        points = [point for part in parts for point in part]
        growing = {id_ for point in points for id_ in point.get("growing_places", ())}
        return {
            "sweep": [{"parameter": axis.parameter, "values": list(axis.values)} for axis in settings.sweep],
            "measures": {
                measure.id: {"name": measure.label, "kind": measure.kind} for measure in net.measures
            },
            "points": points,
            "places": {place.id: {"name": place.label} for place in net.places if place.id in growing},
            "growing_places": [place.id for place in net.places if place.id in growing],
            "rare_measures": [
                measure.id
                for measure in net.measures
                if any(measure.id in point.get("rare_measures", ()) for point in points)
            ],
        }
    if settings.method != "simulation":
        return parts[0]
    tally = reduce(merged, parts)
    summary = summary_of(net, tally, settings)
    if settings.precision is not None:
        reached = _precision_of(net, settings, tally)
        summary["precision_reached"] = reached if math.isfinite(reached) else None
        summary["is_precise"] = reached <= settings.precision
    return summary


def analyse(net: Net, settings: Settings) -> dict[str, Any]:
    """The whole analysis in this process."""
    check(net, settings)
    return combine(net, settings, [run_part(net, settings, part) for part in range(settings.part_count)])


def load_kernels(settings: Settings) -> None:
    """Compiles what the analysis needs, or reads it from the cache, so that it can then be timed alone."""
    flip = Net(
        places=(Place("on"),),
        transitions=tuple(Transition(name, Delay("exponential", mean=1)) for name in ("set", "clear")),
        arcs=(Arc("on", "set", "inhibitor"), Arc("on", "set", "output"), Arc("on", "clear")),
        measures=(Measure("on", "mean", "#on"),),
    )
    analyse(flip, Settings(settings.method, horizon=1, replications=2))
    if settings.method == "exact":
        load_sweeps()


def _tally(simulator: Simulator, settings: Settings, replications: range, progress: Progress) -> Tally:
    net, times = simulator.resolved.net, settings.times
    cells = (len(net.places) + len(net.measures)) * (len(times) + 2) + 2 * len(net.transitions)
    block = max(1, min(_CELLS_PER_BLOCK // cells, len(replications) // 10))
    tally: Tally = {}
    for done in range(0, len(replications), block):
        progress(done / len(replications))
        numbers = replications[done : done + block]
        runs = simulator.run(settings.horizon, settings.seed, numbers, settings.warm_up, times.tolist())
        tally = merged(tally, tally_of(runs, settings.horizon, settings.warm_up, times))
    return tally


def _tally_to_precision(simulator: Simulator, settings: Settings, progress: Progress) -> Tally:
    """Batches are large and few, since stopping at the first lucky moment would flatter the interval."""
    assert settings.precision is not None
    done, wanted = 0, min(_FIRST_BATCH, settings.replications)
    tally: Tally = {}
    while done < wanted:
        tally = merged(tally, _tally(simulator, settings, range(done, wanted), lambda share: None))
        done = wanted
        shortfall = _precision_of(simulator.resolved.net, settings, tally) / settings.precision
        if shortfall > 1:
            needed = min(1.1 * done * min(shortfall, 1e6) ** 2, settings.replications)
            wanted = min(math.ceil(needed), 4 * done)
            progress(done / needed)
    return tally


def _precision_of(net: Net, settings: Settings, tally: Tally) -> float:
    """The widest margin as a share of its figure: the measures', or without any the throughputs'.

    A probability is judged against the nearer of 0 and 1, since 0.999 within 1% says nothing. What was never
    seen has no precision.
    """
    moments = tally["measures" if net.measures else "throughput"]
    sizes, chosen = np.abs(moments.mean), moments.mean != 0
    if net.measures:
        is_probability = [measure.kind == "probability" for measure in net.measures]
        sizes = np.where(is_probability, np.minimum(sizes, 1 - sizes), sizes)
        chosen = np.array([settings.target in ("", measure.id) for measure in net.measures])
    if not chosen.any() or (sizes[chosen] <= 0).any():
        return math.inf
    return float((moments.margin[chosen] / sizes[chosen]).max())


def _sweep_point(net: Net, settings: Settings, values: dict[str, float]) -> dict[str, Any]:
    """Every point runs on the same random numbers."""
    try:
        result = analyse(net.with_parameters(values), replace(settings, sweep=(), has_curves=False))
    except Problem as cause:
        point = ", ".join(f"{name} = {value:g}" for name, value in values.items())
        raise Problem("At %(point)s: %(cause)s", point=point, cause=cause, where=cause.where) from None
    return {
        "parameters": values,
        "measures": {id_: measure["value"] for id_, measure in result["measures"].items()},
        **{key: result[key] for key in _KEPT_OF_A_POINT if key in result},
    }
