"""An analysis of a net as queued work: so many parts, each run apart, and then combined.

The parts depend on the settings alone, so the result is the same to the last digit however many workers share
them.
"""

import itertools
import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import reduce
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from apps.problems import Problem

from .net import Net
from .reachability import DEFAULT_STATE_LIMIT
from .resolving import ResolvedNet, require_timing, resolve
from .simulation import Simulator, check_period
from .steady_state import require_markovian, steady_state
from .structure import check_structure
from .tallies import Tally, merged, summary_of, tally_of

MAX_REPLICATIONS = 10_000_000
MAX_SWEEP_POINTS = 900
CURVE_POINTS = 51
_PARTS = 8
_RUNS_PER_PART = 10
_FIRST_BATCH = 100
_CELLS_PER_BLOCK = 1_000_000

Progress = Callable[[float], None]


@dataclass(frozen=True)
class Axis:
    parameter: str
    values: tuple[float, ...]


@dataclass(frozen=True)
class Settings:
    """With a `precision`, `replications` is the most to run.

    Runs go on until the interval of the measure `target`, or of every measure, is within that share of its
    value.
    """

    method: Literal["simulation", "exact", "structure"] = "simulation"
    horizon: float = 1000.0
    warm_up: float = 0.0
    replications: int = 1000
    seed: int = 1
    precision: float | None = None
    target: str = ""
    state_limit: int = DEFAULT_STATE_LIMIT
    sweep: tuple[Axis, ...] = ()
    has_curves: bool = True

    @classmethod
    def from_json(cls, document: dict[str, Any]) -> "Settings":
        sweep = tuple(Axis(axis["parameter"], tuple(axis["values"])) for axis in document.get("sweep", ()))
        return cls(**{**document, "sweep": sweep})

    @property
    def points(self) -> list[dict[str, float]]:
        """The sweep's values of its parameters, the last parameter changing fastest."""
        names = [axis.parameter for axis in self.sweep]
        grid = itertools.product(*(axis.values for axis in self.sweep))
        return [dict(zip(names, values, strict=True)) for values in grid]

    @property
    def times(self) -> NDArray[np.float64]:
        return np.linspace(0, self.horizon, CURVE_POINTS if self.has_curves else 0)


def check(net: Net, settings: Settings) -> None:
    """Raises, in a moment, what would stop the analysis from starting."""
    if settings.sweep:
        _check_sweep(net, settings)
    resolved = resolve(net)
    if not net.transitions:
        raise Problem("The net has no transitions yet.")
    if settings.method == "exact":
        require_markovian(resolved)
    if settings.method != "simulation":
        return
    require_timing(resolved)
    check_period(settings.horizon, settings.warm_up)
    if not 2 <= settings.replications <= MAX_REPLICATIONS:
        raise Problem(
            "The number of runs must be from 2 to %(most)s.", most=MAX_REPLICATIONS, where="replications"
        )
    if settings.precision is not None and not 0 < settings.precision < 1:
        raise Problem("The precision must be above 0% and below 100%.", where="precision")
    if settings.target and settings.target not in [measure.id for measure in net.measures]:
        raise Problem("The net has no measure %(name)s.", name=settings.target, where="target")


def _check_sweep(net: Net, settings: Settings) -> None:
    names = [axis.parameter for axis in settings.sweep]
    if len(names) > 2 or len(set(names)) < len(names):
        raise Problem("A sweep takes one parameter, or two different ones.", where="sweep")
    for name in set(names) - {parameter.name for parameter in net.parameters}:
        raise Problem("The net has no parameter %(name)s.", name=name, where="sweep")
    if not 1 <= math.prod(len(axis.values) for axis in settings.sweep) <= MAX_SWEEP_POINTS:
        raise Problem("A sweep may have from 1 to %(most)s points.", most=MAX_SWEEP_POINTS, where="sweep")
    if settings.method == "structure" or not net.measures:
        raise Problem("A sweep compares measures, simulated or exact. Give the net one first.", where="sweep")


def count_parts(settings: Settings) -> int:
    if settings.sweep:
        return min(_PARTS, len(settings.points))
    if settings.method == "simulation" and settings.precision is None:
        return max(1, min(_PARTS, settings.replications // _RUNS_PER_PART))
    return 1


def run_part(net: Net, settings: Settings, part: int, progress: Progress = lambda share: None) -> Any:
    def share_of(total: int) -> range:
        parts = count_parts(settings)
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
    if settings.precision is None:
        return _tally(Simulator(resolved), settings, share_of(settings.replications), progress)
    return _tally_to_precision(resolved, settings, progress)


def combine(net: Net, settings: Settings, parts: list[Any]) -> dict[str, Any]:
    if settings.sweep:
        return {
            "sweep": [{"parameter": axis.parameter, "values": list(axis.values)} for axis in settings.sweep],
            "measures": {
                measure.id: {"name": measure.label, "kind": measure.kind} for measure in net.measures
            },
            "points": [point for part in parts for point in part],
        }
    if settings.method != "simulation":
        return parts[0]
    tally = reduce(merged, parts)
    summary = summary_of(net, tally, settings.times)
    if settings.precision is not None:
        reached = _precision_of(net, settings, tally)
        summary["precision_reached"] = reached if math.isfinite(reached) else None
        summary["is_precise"] = reached <= settings.precision
    return summary


def analyse(net: Net, settings: Settings) -> dict[str, Any]:
    """The whole analysis in this process."""
    check(net, settings)
    return combine(net, settings, [run_part(net, settings, part) for part in range(count_parts(settings))])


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


def _tally_to_precision(resolved: ResolvedNet, settings: Settings, progress: Progress) -> Tally:
    """Batches are large and few, since stopping at the first lucky moment would flatter the interval."""
    assert settings.precision is not None
    simulator, done, wanted = Simulator(resolved), 0, min(_FIRST_BATCH, settings.replications)
    tally: Tally = {}
    while done < wanted:
        tally = merged(tally, _tally(simulator, settings, range(done, wanted), lambda share: None))
        done = wanted
        shortfall = _precision_of(resolved.net, settings, tally) / settings.precision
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
    parameters = tuple(replace(one, value=values.get(one.name, one.value)) for one in net.parameters)
    try:
        result = analyse(replace(net, parameters=parameters), replace(settings, sweep=(), has_curves=False))
    except Problem as cause:
        point = ", ".join(f"{name} = {value:g}" for name, value in values.items())
        raise Problem("At %(point)s: %(cause)s", point=point, cause=cause, where=cause.where) from None
    return {
        "parameters": values,
        "measures": {id_: measure["value"] for id_, measure in result["measures"].items()},
        **{key: result[key] for key in ("replications", "is_precise", "states") if key in result},
    }
