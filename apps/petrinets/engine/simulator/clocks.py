"""The heap of running clocks, earliest at row 1. A transition's `clock` is its row, or NONE.

The row after the last is always due at infinity, so a node's second child can be read without a test. A clock
that has rung stays at the root as `spent`: most firings start another, which then takes its row in one pass,
not two.
"""

import math
from typing import Any

import numpy as np

from ..compiling import inlined_step, step
from .layout import NONE, SAME_INSTANT
from .sampling import uniform

_ONE = np.uint64(1)


@inlined_step
def _put(clocks: Any, transitions: Any, row: Any, due: float, transition: Any) -> None:
    clocks[row].due = due
    clocks[row].transition = transition
    transitions[transition].clock = row


@inlined_step
def _rise(clocks: Any, transitions: Any, row: Any, due: float, transition: Any) -> None:
    while row > _ONE and due < clocks[row >> _ONE].due:
        parent = row >> _ONE
        _put(clocks, transitions, row, clocks[parent].due, clocks[parent].transition)
        row = parent
    _put(clocks, transitions, row, due, transition)


@inlined_step
def _sink(clocks: Any, transitions: Any, size: int, row: Any, due: float, transition: Any) -> None:
    child = row + row
    while child <= np.uint64(size):
        child += np.uint64(clocks[child + _ONE].due < clocks[child].due)
        if due <= clocks[child].due:
            break
        _put(clocks, transitions, row, clocks[child].due, clocks[child].transition)
        row = child
        child = row + row
    _put(clocks, transitions, row, due, transition)


@inlined_step
def set_clock(status: Any, clocks: Any, transitions: Any, transition: Any, due: float) -> None:
    if status.root_is_spent:
        status.root_is_spent = False
        _sink(clocks, transitions, status.clocks, _ONE, due, transition)
    else:
        status.clocks += 1
        clocks[status.clocks + 1].due = math.inf
        _rise(clocks, transitions, np.uint64(status.clocks), due, transition)


@step
def remove_row(status: Any, clocks: Any, transitions: Any, row: Any) -> None:
    last = clocks[status.clocks]
    due, transition = last.due, last.transition
    last.due = math.inf
    status.clocks -= 1
    if row > status.clocks:
        return
    if row > 1 and due < clocks[row >> 1].due:
        _rise(clocks, transitions, np.uint64(row), due, transition)
    else:
        _sink(clocks, transitions, status.clocks, np.uint64(row), due, transition)


@inlined_step
def clear_clock(status: Any, clocks: Any, transitions: Any, transition: Any) -> None:
    row = np.int64(transitions[transition].clock)
    if row != NONE:
        transitions[transition].clock = NONE
        remove_row(status, clocks, transitions, row)


@inlined_step
def ring(status: Any, clocks: Any, transitions: Any, tied: Any) -> Any:
    """Takes the next clock off the heap, and gives its transition."""
    instant = clocks[1].due * (1 + SAME_INSTANT)
    if clocks[2].due <= instant or clocks[3].due <= instant:
        transition = _break_tie(status, clocks, transitions, tied, instant)
        clear_clock(status, clocks, transitions, transition)
    else:
        transition = clocks[1].transition
        transitions[transition].clock = NONE
        status.root_is_spent = True
    return transition


@step
def _break_tie(status: Any, clocks: Any, transitions: Any, tied: Any, instant: float) -> Any:
    """Walks the top of the heap, drawing by weight among the highest priority as it goes."""
    tied[0] = 1
    found, visited = 1, 0
    winner, priority, weight = clocks[1].transition, -math.inf, 0.0
    while visited < found:
        row = np.int64(tied[visited])
        visited += 1
        rival = transitions[clocks[row].transition]
        if rival.priority > priority:
            winner, priority, weight = clocks[row].transition, rival.priority, rival.weight
        elif rival.priority == priority:
            weight += rival.weight
            if uniform(status) * weight < rival.weight:
                winner = clocks[row].transition
        for child in range(2 * row, min(2 * row + 1, status.clocks) + 1):
            if clocks[child].due <= instant:
                tied[found] = child
                found += 1
    return winner
