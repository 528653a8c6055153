"""Walks over graphs of any depth, without recursion."""

from collections.abc import Callable, Hashable, Iterable
from typing import TypeVar

Node = TypeVar("Node", bound=Hashable)


def bottom_up(roots: Iterable[Node], children: Callable[[Node], Iterable[Node]]) -> list[Node]:
    """Every node reached, once, after its children. In a cycle, one has to come before its child."""
    order: list[Node] = []
    seen: set[Node] = set()
    path: list[Node] = []
    pending = [iter(roots)]
    while pending:
        for node in pending[-1]:
            if node not in seen:
                seen.add(node)
                path.append(node)
                pending.append(iter(children(node)))
                break
        else:
            pending.pop()
            if path:
                order.append(path.pop())
    return order


def cycle_closers(roots: Iterable[Node], children: Callable[[Node], Iterable[Node]]) -> dict[Node, Node]:
    """{node: its child that leads back to it}, with at least one node of every cycle."""
    position = {node: index for index, node in enumerate(bottom_up(roots, children))}
    return {node: child for node in position for child in children(node) if position[child] >= position[node]}
