"""Events whose expressions differ only in their numbers, evaluated together as arrays."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from apps.problems import Problem

from .laws import State
from .operators import OPERATORS
from .quantities import FACTOR, Quantities, as_deviate, as_expression, uncertainty_source
from .tree import Event, Expression, Operation, Uncertainty


@dataclass(frozen=True, eq=False)
class Batch:
    expression: Expression  # its numbers are columns, with a row for each different expression
    columns: list[int]  # the events, and for each of them:
    rows: list[int]  # its row,
    sources: list[int]  # and for each row, which random factor it takes


class Batches:
    """For all `Quantities` like the one given: with its repair rate, and drawn at random or not."""

    def __init__(self, events: list[Event], like: Quantities) -> None:
        self.events = events
        tree, sampled = like.tree, like.generator is not None
        self.sources: dict[tuple[str, str, Uncertainty | None], int] = {}
        shapes: defaultdict[object, dict[object, tuple[Expression, int, list[int]]]] = defaultdict(dict)
        for column, event in enumerate(events):
            uncertain = sampled and event.uncertainty
            expression = like.repaired(as_expression(tree.failure_of(event), FACTOR if uncertain else None))
            source = (
                self.sources.setdefault(uncertainty_source(tree, event), len(self.sources))
                if uncertain
                else 0
            )
            # Each event has draws of its own, but the members of a group have one probability between them.
            group = tree.group_of.get(event.name)
            owner = (group.name if group else column) if sampled else expression
            shapes[_shape(expression, owner)].setdefault(owner, (expression, source, []))[2].append(column)
        self.batches = [
            Batch(
                _stacked([expression for expression, _, _ in rows.values()]),
                [column for _, _, columns in rows.values() for column in columns],
                [row for row, (_, _, columns) in enumerate(rows.values()) for _ in columns],
                [source for _, source, _ in rows.values()],
            )
            for rows in shapes.values()
        ]

    def states(self, quantities: Quantities) -> State:
        """Arrays with a row for each time or draw, and a column for each event."""
        cases = quantities.cases
        factors = np.empty((len(self.sources), cases))
        alike = defaultdict(list)
        for (_, _, uncertainty), source in self.sources.items():
            alike[uncertainty].append(source)
        for uncertainty, sources in alike.items():
            if uncertainty:
                factors[sources] = quantities.draws(as_deviate(uncertainty), len(sources))

        table = np.empty((3, cases, len(self.events)))
        for batch in self.batches:
            state = quantities.state(batch.expression, factors[batch.sources] if self.sources else None)
            for part, values in zip(table, state, strict=True):
                part[:, batch.columns] = np.broadcast_to(values, (len(batch.sources), cases))[batch.rows].T
        if not (sound := ((table[0] >= 0) & (table[0] <= 1 + 1e-15)).all(axis=0)).all():
            name = self.events[int(sound.argmin())].name
            if quantities.generator:
                raise Problem(
                    "Some random draws for event %(event)s give no probability. Narrow its distributions.",
                    event=name,
                    where=name,
                )
            raise Problem(
                "The formula of event %(event)s gives no probability from 0 to 1. Check its arguments.",
                event=name,
                where=name,
            )
        np.clip(table[:2], 0, 1, out=table[:2])
        return State(*table)


def _shape(expression: Expression, owner: object) -> object:
    """Equal for expressions that can be stacked. One with a random deviate is left to its owner alone."""
    if not isinstance(expression, Operation):
        return None
    operator = OPERATORS.get(expression.operator)
    arguments = tuple(_shape(argument, owner) for argument in expression.arguments)
    return expression.operator, expression.name, arguments, owner if operator and operator.draw else None


def _stacked(expressions: Sequence[Any]) -> Any:
    first = expressions[0]
    if len(expressions) == 1:
        return first
    if not isinstance(first, Operation):
        return np.array(expressions, dtype=float)[:, None]
    arguments = zip(*(expression.arguments for expression in expressions), strict=True)
    return replace(first, arguments=tuple(map(_stacked, arguments)))
