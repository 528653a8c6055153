"""Transitions with several servers. Each has a pool of clocks, and only its earliest is in the main heap.

A pool's stretch of `times` holds a heap of due times from its start, and a stack of paused remainders from
its end. Exponential servers need neither: n of them are one clock at n times the rate.
"""

from typing import Any

from ..compiling import step
from .clocks import clear_clock, set_clock
from .layout import EXPONENTIAL, NONE, OUT_OF_CLOCKS
from .sampling import draw_due, exponential, uniform


@step
def _settle(times: Any, base: int, size: int, row: int, due: float) -> None:
    """Puts `due` in the pool's heap, starting from the free `row`."""
    while row > 0 and due < times[base + (row - 1) // 2]:
        times[base + row] = times[base + (row - 1) // 2]
        row = (row - 1) // 2
    while 2 * row + 1 < size:
        child = 2 * row + 1
        if child + 1 < size and times[base + child + 1] < times[base + child]:
            child += 1
        if due <= times[base + child]:
            break
        times[base + row] = times[base + child]
        row = child
    times[base + row] = due


@step
def release_server(pool: Any, times: Any, row: int) -> None:
    pool.running -= 1
    if row < pool.running:
        _settle(times, pool.times_from, pool.running, row, times[pool.times_from + pool.running])


@step
def staff(status: Any, clocks: Any, transitions: Any, pool: Any, times: Any, wanted: int) -> None:
    """Starts or stops servers until `wanted` run. Tokens are alike, so those to stop are drawn by lot."""
    transition = transitions[pool.transition]
    if wanted == pool.running and transition.clock != NONE:
        return
    clear_clock(status, clocks, transitions, pool.transition)
    base, end = pool.times_from, pool.times_from + pool.capacity
    if transition.kind == EXPONENTIAL:
        pool.running = wanted
        if wanted:
            due = status.now + transition.a / wanted * exponential(transition)
            set_clock(status, clocks, transitions, pool.transition, due)
        return
    if wanted > pool.capacity:
        status.fault, status.culprit = OUT_OF_CLOCKS, pool.transition
        return
    while pool.running > wanted:
        row = int(uniform(transition) * pool.running)
        remaining = times[base + row] - status.now
        release_server(pool, times, row)
        if transition.keeps:
            pool.paused += 1
            times[end - pool.paused] = remaining
    while pool.running < wanted:
        if pool.paused:
            due = status.now + times[end - pool.paused]
            pool.paused -= 1
        else:
            due = draw_due(transition, status.now)
        pool.running += 1
        _settle(times, base, pool.running, pool.running - 1, due)
    if wanted:
        set_clock(status, clocks, transitions, pool.transition, max(status.now, times[base]))
