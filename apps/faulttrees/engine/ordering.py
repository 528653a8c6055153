"""Variable orders to try. Each gives the level of every leaf of a circuit (entry 0 is unused)."""

from collections.abc import Callable

import numpy as np
from numba import njit

from .modules import Circuit
from .nodes import Floats, Integers


@njit(cache=True)
def depth_first(circuit: Circuit, priority: Floats) -> Integers:
    """Leaves in the order that a walk meets them, taking each gate's inputs from the lowest `priority` up."""
    leaf_count, minimum, starts, inputs = circuit
    levels = np.zeros(leaf_count + 1, np.int32)
    seen = np.zeros(len(minimum), np.bool_)
    pending = np.empty(len(inputs) + 1, np.int32)
    pending[0], waiting, level = len(minimum) - 1, 1, 0
    while waiting:
        waiting -= 1
        node = pending[waiting]
        if seen[node] or node == 0:
            continue
        seen[node] = True
        if node <= leaf_count:
            levels[node], level = level, level + 1
            continue
        keys = np.empty(starts[node + 1] - starts[node], np.float64)
        for index in range(len(keys)):
            keys[index] = priority[inputs[starts[node] + index] >> 1]
        for index in np.argsort(keys, kind="mergesort")[::-1]:
            pending[waiting] = inputs[starts[node] + index] >> 1
            waiting += 1
    for leaf in range(1, leaf_count + 1):
        if not seen[leaf]:
            levels[leaf], level = level, level + 1
    return levels


@njit(cache=True)
def weights(circuit: Circuit) -> Floats:
    """The number of leaves under each node, counting a repeated one each time."""
    leaf_count, minimum, starts, inputs = circuit
    weight = np.zeros(len(minimum))
    weight[: leaf_count + 1] = 1
    for gate in range(leaf_count + 1, len(minimum)):
        for literal in inputs[starts[gate] : starts[gate + 1]]:
            weight[gate] += weight[literal >> 1]
    return weight


def lightest_first(circuit: Circuit) -> Integers:
    return depth_first(circuit, weights(circuit))


def heaviest_first(circuit: Circuit) -> Integers:
    return depth_first(circuit, -weights(circuit))


def as_written(circuit: Circuit) -> Integers:
    return depth_first(circuit, np.zeros(len(circuit.minimum)))


ORDERS: tuple[Callable[[Circuit], Integers], ...] = (lightest_first, heaviest_first, as_written)
