"""The choice to be made, as arrays. A plan is a candidate's index for each component."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from apps.faulttrees.engine import CompiledTree

Floats = NDArray[np.float64]
Indexes = NDArray[np.intp]
Mask = NDArray[np.bool_]
BATCH_CELLS = 2_000_000


class Influence(NamedTuple):
    """The probabilities of a component's events in one tree: a row for each candidate."""

    component: int
    columns: Sequence[int]
    probabilities: Floats


class TopEvent:
    """A tree's exact probability as a function of the plan.

    It is held in the diagram's independent variables, which differ from the events where there are common
    causes. Entry e says that component `component[e]`, under candidate k, adds `table[e, k]` to variable
    `variable[e]`.
    """

    def __init__(
        self, tree: CompiledTree, events: Floats, influences: Sequence[Influence], width: int
    ) -> None:
        self.tree = tree
        fixed = events.copy()
        components, variables, tables = [], [], []
        for component, columns, probabilities in influences:
            fixed[list(columns)] = 0
            alone = np.zeros((width, len(events)))
            alone[:, list(columns)] = probabilities[np.minimum(np.arange(width), len(probabilities) - 1)]
            added = tree.variables(alone)
            for variable in np.flatnonzero(added.any(axis=0)):
                components.append(component)
                variables.append(variable)
                tables.append(added[:, variable].copy())
        self.fixed: Floats = tree.variables(fixed)[0]
        self.component: Indexes = np.array(components, dtype=np.intp)
        self.variable: Indexes = np.array(variables, dtype=np.intp)
        self.table: Floats = np.array(tables, dtype=float).reshape(-1, width)
        # A common cause of several components has an entry from each.
        self.shared: Mask = np.bincount(self.variable, minlength=len(self.fixed))[self.variable] > 1

    def entries(self, plans: Indexes) -> Floats:
        return self.table[np.arange(len(self.table)), plans[..., self.component]]

    def variables(self, entries: Floats) -> Floats:
        entries = np.atleast_2d(entries)
        values = np.tile(self.fixed, (len(entries), 1))
        values[:, self.variable[~self.shared]] += entries[:, ~self.shared]
        np.add.at(values.T, self.variable[self.shared], entries[:, self.shared].T)
        return np.minimum(values, 1.0)

    def probabilities(self, plans: Indexes) -> Floats:
        size, found = max(1, BATCH_CELLS // max(len(self.fixed), 1)), []
        for start in range(0, len(plans), size):
            values = self.variables(self.entries(plans[start : start + size]))
            found.append(self.tree.diagram.probabilities(values, 1 - values)[:, 0])
        return np.concatenate(found)

    def with_gradient(self, values: Floats) -> tuple[float, Floats]:
        probability, gradient = self.tree.diagram.gradients(values[None], 1 - values[None])
        return float(np.ravel(probability)[0]), gradient[0]

    def by_component(self, entries: Floats, components: int) -> Floats:
        total = np.zeros((components, entries.shape[1]))
        np.add.at(total, self.component, entries)
        return total

    def changes(self, plan: Indexes) -> Floats:
        """To first order, the change in probability if one component alone took each other candidate."""
        entries = self.entries(plan)
        gradient = self.with_gradient(self.variables(entries)[0])[1][self.variable]
        return self.by_component(gradient[:, None] * (self.table - entries[:, None]), len(plan))


@dataclass(frozen=True)
class Choices:
    """`costs` has a row for each component, filled up with infinity where it has fewer candidates."""

    costs: Floats
    top_events: Sequence[TopEvent]

    def cost(self, plans: Indexes) -> Floats:
        total = np.zeros(plans.shape[:-1])
        for component, costs in enumerate(self.costs):
            total += costs[plans[..., component]]
        return total

    def probabilities(self, plans: Indexes) -> Floats:
        """A row for each plan, a column for each top event."""
        found = [top_event.probabilities(plans) for top_event in self.top_events]
        return np.array(found).reshape(len(found), len(plans)).T

    def changes(self, plan: Indexes) -> tuple[Floats, Floats]:
        """Of the cost (component, candidate) and the probabilities (component, candidate, top event)."""
        probabilities = np.zeros((*self.costs.shape, len(self.top_events)))
        for index, top_event in enumerate(self.top_events):
            probabilities[..., index] = top_event.changes(plan)
        own = self.costs[np.arange(len(plan)), plan]
        return np.where(self.useful, self.costs - own[:, None], 0.0), probabilities

    @cached_property
    def cheapest(self) -> Indexes:
        return np.where(self.useful, self.costs, np.inf).argmin(axis=1)

    @cached_property
    def useful(self) -> Mask:
        """All but the candidates that another of the component's equals or beats on every count.

        Under a negation a likelier failure can lower the risk, so there only an equal probability counts as
        no worse.
        """
        useful = np.isfinite(self.costs)
        for component, costs in enumerate(self.costs):
            no_worse = costs[:, None] <= costs
            for top_event in self.top_events:
                compare = np.less_equal if top_event.tree.coherent else np.equal
                for row in top_event.table[top_event.component == component]:
                    no_worse &= compare(row[:, None], row)
            beats = no_worse & (~no_worse.T | np.triu(np.ones_like(no_worse), 1))
            useful[component] &= ~beats.any(axis=0)
        return useful


def padded(rows: Sequence[Sequence[float] | Floats]) -> Floats:
    costs = np.full((len(rows), max(map(len, rows))), np.inf)
    for index, row in enumerate(rows):
        costs[index, : len(row)] = row
    return costs
