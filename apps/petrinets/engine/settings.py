"""What is asked of a net, and the limits on that."""

import itertools
import math
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from apps.problems import Problem

from .net import Net

MAX_HORIZON = 1e15
DEFAULT_STATE_LIMIT = 500_000
MAX_STATE_LIMIT = 2_000_000
MAX_REPLICATIONS = 10_000_000
MAX_SWEEP_POINTS = 900
CURVE_POINTS = 101
_PARTS = 8
_SWEEP_PARTS = 64
_RUNS_PER_PART = 2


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
    def part_count(self) -> int:
        """Running to a precision is one part, since each batch depends on the last."""
        if self.sweep:
            return min(_SWEEP_PARTS if self.method == "simulation" else _PARTS, len(self.points))
        if self.method == "simulation" and self.precision is None:
            return max(1, min(_PARTS, self.replications // _RUNS_PER_PART))
        return 1

    @property
    def times(self) -> NDArray[np.float64]:
        return np.linspace(0, self.horizon, CURVE_POINTS if self.has_curves else 0)


def check_settings(net: Net, settings: Settings) -> None:
    """Each problem's `where` is a field of the settings."""
    if settings.sweep:
        _check_sweep(net, settings)
    if settings.method != "simulation":
        check_state_limit(settings.state_limit)
        return
    check_period(settings.horizon, settings.warm_up)
    if not 2 <= settings.replications <= MAX_REPLICATIONS:
        raise Problem(
            "The number of runs must be from 2 to %(most)s.", most=MAX_REPLICATIONS, where="replications"
        )
    if settings.precision is not None and not 0 < settings.precision < 1:
        raise Problem("The precision must be above zero and below 100 per cent.", where="precision")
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


def check_period(horizon: float, warm_up: float) -> None:
    if not 0 < horizon <= MAX_HORIZON:
        raise Problem("The horizon must be above zero, and at most 1e15.", where="horizon")
    if not 0 <= warm_up < horizon:
        raise Problem("The warm-up must be zero or more, and end before the horizon.", where="warm_up")


def check_state_limit(state_limit: int) -> None:
    if not 1 <= state_limit <= MAX_STATE_LIMIT:
        raise Problem(
            "The limit on states must be from 1 to %(most)s.", most=MAX_STATE_LIMIT, where="state_limit"
        )
