"""A tree compiled to a decision diagram, to be evaluated many times."""

from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from apps.problems import Problem

from .budget import FULL, INSTANT, Budget
from .building import Progress, build
from .diagram import Diagram
from .logic import Logic
from .nodes import Floats
from .simplification import simplify
from .tree import FaultTree
from .validation import check_time, finished_nodes, validate


class CompiledTree:
    """`q` is one probability for each of `events`, or a matrix with such a row for each case."""

    def __init__(self, logic: Logic, diagram: Diagram) -> None:
        self.logic = logic
        self.diagram = diagram
        self.tree = logic.tree
        self.events = tuple(logic.column)

    @cached_property
    def coherent(self) -> bool:
        """Whether the tree is free of negated events, so that no failure can make things better."""
        return self.logic.graph.is_coherent(self.logic.literal[self.tree.top])

    def columns_of(self, component: str) -> list[int]:
        return [column for column, event in enumerate(self.logic.events) if event.component == component]

    def event_probabilities(self, time: ArrayLike) -> Floats:
        times = np.asarray(time, dtype=float)
        for extreme in (times.min(), times.max()):
            check_time(float(extreme))
        failed = self.logic.event_states(self.logic.quantities(times.ravel())).failed
        return failed if times.ndim else failed[0]

    def probability(self, q: ArrayLike) -> Any:
        failed = self.variables(q)
        found = self.diagram.probabilities(failed, 1 - failed)[:, 0]
        return found if np.ndim(q) > 1 else float(found[0])

    def gradient(self, q: ArrayLike) -> Floats:
        failed = self.variables(q)
        gradient = self.diagram.gradients(failed, 1 - failed)[1]
        if self.logic.groups:
            gradient = (gradient * self._shares) @ self.logic.spread
        return gradient if np.ndim(q) > 1 else gradient[0]

    @cached_property
    def _shares(self) -> Floats:
        return self.logic.shares(self.logic.quantities(0.0))

    def variables(self, q: ArrayLike) -> Floats:
        """The probabilities of the diagram's independent variables: linear in the events'."""
        events = np.atleast_2d(np.asarray(q, dtype=float))
        if events.ndim != 2 or events.shape[1] != len(self.events):
            raise ValueError(f"Expected {len(self.events)} probabilities a case, not the shape {np.shape(q)}")
        if not (sound := (events >= 0) & (events <= 1)).all():
            name = self.events[int(np.argmin(sound.all(axis=0)))]
            raise Problem("The probability of event %(event)s must be from 0 to 1.", event=name, where=name)
        return self._shares * (self.logic.spread @ events.T).T if self.logic.groups else events


def compile_tree(tree: FaultTree, budget: Budget = FULL, progress: Progress | None = None) -> CompiledTree:
    validate(tree)
    logic = Logic(tree, tree.names_under([tree.top]))
    diagram, _ = build(*simplify(logic.graph, logic.literal[tree.top]), budget, progress=progress)
    return CompiledTree(logic, diagram)


def node_probabilities(tree: FaultTree, time: float, budget: Budget = INSTANT) -> dict[str, float]:
    """The exact probability of every gate and event that has no problem in its branch."""
    check_time(time)
    logic = Logic(tree, finished_nodes(tree))
    state = logic.variable_states(logic.quantities(time))
    root = logic.graph.gather(logic.literal.values())
    diagram, known = build(logic.graph, root, budget, every_gate=True)
    references = [known[literal >> 1] ^ (literal & 1) for literal in logic.literal.values()]
    found = diagram.probabilities(state.failed, state.working, references)[0]
    return dict(zip(logic.literal, found.tolist(), strict=True))
