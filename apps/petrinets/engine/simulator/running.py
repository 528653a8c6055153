"""The simulator's main loop."""

import math
from typing import Any

import numpy as np

from ..compiling import kernel, step
from .clocks import remove_row, ring
from .firing import accrue, choose_immediate, fire, mark_formula_stale, refresh, set_ready
from .layout import ENDLESS, FINE, NONE, PAUSED, SAME_INSTANT, ZERO_TIME_LOOP, Machine, Records, Start
from .sampling import exponential, replication_key, scramble

MAX_FIRINGS_AT_ONE_INSTANT = 2_000_000
MAX_FIRINGS_PER_RUN = 10**11
# The pace of a run is judged this often, to refuse at once a horizon that it would never reach.
_PACE_MASK = 2**24 - 1


@step
def _begin(m: Machine, start: Start, key: Any) -> None:
    status, rare = m.status[0], m.rare
    status.now, status.stream = 0.0, key
    status.clocks = status.open_groups = status.firings = status.firings_now = status.root_is_spent = 0
    for row in range(len(m.clocks)):
        m.clocks[row].due = math.inf
    for index in range(len(m.places)):
        m.marking[index] = start.marking[index]
        m.places[index].since = m.places[index].area = 0.0
    for index in range(len(m.groups)):
        m.groups[index] = start.groups[index]
    for index in range(len(m.transitions)):
        m.transitions[index] = start.transitions[index]
        m.transitions[index].stream = scramble(key ^ start.names[index])
        m.transitions[index].next_exponential = exponential(m.transitions[index])
    for index in range(len(rare.pools)):
        rare.pools[index].running = rare.pools[index].paused = 0
    for index in range(len(rare.formulas)):
        formula = rare.formulas[index]
        formula.value = formula.since = formula.area = 0.0
        formula.first_true = math.inf
        mark_formula_stale(m, np.uint32(index))
    for index in range(len(m.transitions)):
        if m.transitions[index].unmet == 0:
            set_ready(m, np.uint32(index), m.transitions[index].unmet == 0)
    refresh(m)


@step
def _advance(m: Machine, until: float, horizon: float) -> None:
    """Fires everything that is due before `until`. All its state is in `m`, so it can stop and go on."""
    status = m.status[0]
    while status.fault == FINE:
        if status.open_groups:
            transition = choose_immediate(m)
        else:
            if status.root_is_spent:
                status.root_is_spent = False
                remove_row(status, m.clocks, m.transitions, np.int64(1))
            due = m.clocks[1].due
            if due >= until:
                return
            if due > status.now:
                status.now, status.firings_now = due, 0
            transition = ring(status, m.clocks, m.transitions, m.rare.tied)
        fire(m, transition)
        status.firings += 1
        status.firings_now += 1
        if status.firings_now > MAX_FIRINGS_AT_ONE_INSTANT:
            status.fault = ZERO_TIME_LOOP
        elif status.firings & status.stretch_mask == 0:
            if (
                status.firings & _PACE_MASK == 0
                and status.firings * horizon > MAX_FIRINGS_PER_RUN * status.now
            ):
                status.fault = ENDLESS
            elif status.fault == FINE:
                status.fault = PAUSED


@step
def _accrue_until(m: Machine, time: float) -> None:
    status = m.status[0]
    status.now = max(status.now, time)
    for index in range(len(m.places)):
        place = m.places[index]
        place.area += m.marking[index] * (status.now - place.since)
        place.since = status.now
    for index in range(len(m.rare.formulas)):
        if m.rare.formulas[index].place == NONE:
            accrue(status, m.rare.formulas[index], index)


@step
def _forget_warm_up(m: Machine) -> None:
    for index in range(len(m.places)):
        m.places[index].area = 0.0
    for index in range(len(m.transitions)):
        m.transitions[index].firings = 0
    for index in range(len(m.rare.formulas)):
        m.rare.formulas[index].area = 0.0


@step
def _record_point(m: Machine, records: Records, row: int, point: int, time: float, is_cost: Any) -> None:
    """Reads the state without touching it, so that asking for curves changes no other figure."""
    places = records.token_areas.shape[1]
    for index in range(places):
        records.curves[row, point, index] = m.marking[index]
    for index in range(len(is_cost)):
        formula = m.rare.formulas[index]
        value = formula.value
        if is_cost[index]:
            span, rate = max(0.0, time - formula.since), formula.discount_rate
            if rate > 0:
                span = -math.exp(-rate * formula.since) * math.expm1(-rate * span) / rate
            value = formula.area + value * span
        records.curves[row, point, places + index] = value


@step
def _record_totals(m: Machine, records: Records, row: int) -> None:
    for index in range(records.firings.shape[1]):
        records.firings[row, index] = m.transitions[index].firings
        records.first_firings[row, index] = m.transitions[index].first_firing
    for index in range(records.token_areas.shape[1]):
        records.token_areas[row, index] = m.places[index].area
        records.final_tokens[row, index] = m.marking[index]
    for index in range(records.measure_areas.shape[1]):
        records.measure_areas[row, index] = m.rare.formulas[index].area
        records.first_true[row, index] = m.rare.formulas[index].first_true


@kernel
def run_replications(
    m: Machine,
    start: Start,
    records: Records,
    seed: int,
    replications: Any,
    warm_up: float,
    horizon: float,
    times: Any,
    is_cost: Any,
) -> None:
    """Fills a row of `records` for each replication, or stops at a fault and leaves it in the status.

    After PAUSED, the same call goes on from the same firing.
    """
    status, end = m.status[0], horizon * (1 - SAME_INSTANT)
    while status.row < len(replications):
        if status.fault == PAUSED:
            status.fault = FINE
        else:
            _begin(m, start, replication_key(seed, replications[status.row]))
            status.point, status.is_warm = 0, warm_up == 0
        while status.point <= len(times):
            time = times[status.point] if status.point < len(times) else horizon
            # A point that rounding put just before the warm-up's end would fire what is due there too soon.
            if not status.is_warm and time * (1 + SAME_INSTANT) >= warm_up * (1 - SAME_INSTANT):
                _advance(m, warm_up * (1 - SAME_INSTANT), horizon)
                if status.fault != FINE:
                    return
                _accrue_until(m, warm_up * (1 - SAME_INSTANT))
                _forget_warm_up(m)
                status.is_warm = True
            _advance(m, min(time * (1 + SAME_INSTANT) + 5e-324, end), horizon)
            if status.fault != FINE:
                return
            if status.point < len(times):
                _record_point(m, records, status.row, status.point, time, is_cost)
            status.point += 1
        _accrue_until(m, horizon)
        if status.fault != FINE:
            return
        _record_totals(m, records, status.row)
        status.row += 1
