"""An analysis of a net as queued work: so many parts, each run apart in short stretches, and then combined.

The parts and stretches depend on the net, the settings and the seed alone, so the result is the same to the
last digit however many workers share them, and wherever they pause.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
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
_FIRINGS_PER_BLOCK = 5_000_000
_KEPT_OF_A_POINT = ("replications", "is_precise", "states", "growing_places", "rare_measures")


@dataclass
class Work:
    """How far a part has come: all that it needs to go on in another process."""

    #: The sweep's finished points, or else the one finished analysis.
    finished: list[Any] = field(default_factory=list)
    #: The runs of the simulation under way, and where their present batch ends.
    tally: Tally = field(default_factory=dict)
    batch_end: int = 0
    #: That simulation's simulator, which may be in the middle of a run.
    simulator: Simulator | None = None

    @property
    def runs(self) -> int:
        return self.tally["measures"].count if self.tally else 0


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


def advance(net: Net, settings: Settings, part: int, work: Work) -> Iterator[float]:
    """Does the rest of a part. After each stretch it yields the share done, and `work` may be put aside."""

    def share_of(total: int) -> range:
        parts = settings.part_count
        return range(total * part // parts, total * (part + 1) // parts)

    if not settings.sweep:
        yield from _advance_one(net, settings, share_of(settings.replications), work)
        return
    own = share_of(len(points := settings.points))
    for done in range(len(work.finished), len(own)):
        for share in _advance_point(net, settings, points[own[done]], work):
            yield (done + share) / len(own)
        yield (done + 1) / len(own)


def run_part(net: Net, settings: Settings, part: int) -> list[Any]:
    work = Work()
    for _ in advance(net, settings, part, work):
        pass
    return work.finished


def combine(net: Net, settings: Settings, parts: list[list[Any]]) -> dict[str, Any]:
    finished = [each for part in parts for each in part]
    if settings.sweep:
        growing = {id_ for point in finished for id_ in point.get("growing_places", ())}
        return {
            "sweep": [{"parameter": axis.parameter, "values": list(axis.values)} for axis in settings.sweep],
            "measures": {
                measure.id: {"name": measure.label, "kind": measure.kind} for measure in net.measures
            },
            "points": finished,
            "places": {place.id: {"name": place.label} for place in net.places if place.id in growing},
            "growing_places": [place.id for place in net.places if place.id in growing],
            "rare_measures": [
                measure.id
                for measure in net.measures
                if any(measure.id in point.get("rare_measures", ()) for point in finished)
            ],
        }
    if settings.method != "simulation":
        return finished[0]
    tally = reduce(merged, finished)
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


def _advance_one(net: Net, settings: Settings, replications: range, work: Work) -> Iterator[float]:
    if settings.method != "simulation":
        solve = steady_state if settings.method == "exact" else check_structure
        work.finished.append(solve(resolve(net), settings.state_limit))
        return
    if work.simulator is None:
        work.simulator = Simulator(resolve(net))
        if replications.start == 0:
            refuse_runaway(work.simulator, settings)
        work.batch_end = min(_FIRST_BATCH, len(replications)) if settings.precision else len(replications)
    simulator, times = work.simulator, settings.times
    needed = _runs_needed(net, settings, work) if settings.precision and work.runs else len(replications)
    while work.runs < work.batch_end:
        if simulator.block is None:
            numbers = replications[work.runs : work.batch_end][: _block_size(net, settings, work)]
            simulator.begin(settings.horizon, settings.seed, numbers, settings.warm_up, times.tolist())
        while not simulator.go_on():
            yield (work.runs + simulator.runs_done) / max(needed, work.batch_end)
        runs = simulator.finish()
        work.tally = merged(work.tally, tally_of(runs, settings.horizon, settings.warm_up, times))
        needed = _runs_needed(net, settings, work) if settings.precision else len(replications)
        # Batches are large and few, since stopping at the first lucky moment would flatter the interval.
        if work.runs == work.batch_end:
            work.batch_end = min(needed, 4 * work.runs)
        yield work.runs / max(needed, work.batch_end)
    work.finished.append(work.tally)
    work.tally, work.simulator = {}, None


def _block_size(net: Net, settings: Settings, work: Work) -> int:
    """As many runs as fit in a little memory, and take about a second by the firings of those so far."""
    if not work.runs:
        return 2
    cells = (len(net.places) + len(net.measures)) * (len(settings.times) + 2) + 2 * len(net.transitions)
    firings = work.tally["throughput"].mean.sum() * settings.horizon
    return max(1, int(min(_CELLS_PER_BLOCK / cells, _FIRINGS_PER_BLOCK / (firings + 1))))


def _runs_needed(net: Net, settings: Settings, work: Work) -> int:
    """For the target precision, by the runs so far."""
    assert settings.precision is not None
    shortfall = _precision_of(net, settings, work.tally) / settings.precision
    if not shortfall > 1:
        return work.runs
    return math.ceil(min(1.1 * work.runs * min(shortfall, 1e6) ** 2, settings.replications))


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


def _advance_point(net: Net, settings: Settings, values: dict[str, float], work: Work) -> Iterator[float]:
    """Every point runs on the same random numbers."""
    alone = replace(settings, sweep=(), has_curves=False)
    try:
        net = net.with_parameters(values)
        check(net, alone)
        yield from _advance_one(net, alone, range(settings.replications), work)
        result = combine(net, alone, [[work.finished.pop()]])
    except Problem as cause:
        point = [f"{name} = {value:g}" for name, value in values.items()]
        raise Problem("At %(point)s: %(cause)s", point=point, cause=cause, where=cause.where) from None
    measures = {id_: measure["value"] for id_, measure in result["measures"].items()}
    kept = {key: result[key] for key in _KEPT_OF_A_POINT if key in result}
    work.finished.append({"parameters": values, "measures": measures, **kept})
