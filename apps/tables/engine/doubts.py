"""Readings that are the likeliest, but not the only ones. They stop nothing, and the user is told of them."""

from collections.abc import Sequence

from apps.problems import Problem

from .cells import Cell, excerpt
from .columns import Column, normalise_header
from .headers import split_ending
from .numbers import two_readings


def vague_header(column: Column, header: str) -> list[Problem]:
    if not is_vague(column, header):
        return []
    return [
        Problem(
            "The column “%(header)s” is read as “%(column)s”, though that header can mean other things. If "
            "it does, rename the column or leave it out.",
            header=excerpt(header),
            column=column.title,
        )
    ]


def is_vague(column: Column, header: str) -> bool:
    """A unit does not help: "Rate (1/h)" says no more of what is counted than "Rate" does."""
    keys = {normalise_header(header), normalise_header(split_ending(header)[0])}
    return not keys.isdisjoint(map(normalise_header, column.vague_aliases))


def lost_thousands(title: str, cells: Sequence[Cell], values: Sequence[object]) -> list[Problem]:
    """For a column whose own cells do not show the decimal mark: the first 8.760 that is not read as 8760."""
    for cell, value in zip(cells, values, strict=True):
        if (readings := two_readings(cell)) and value == readings[0]:
            problem = Problem(
                "Under “%(header)s”, “%(value)s” is read as %(small)s. If it means %(large)s, choose the "
                "decimal mark.",
                header=excerpt(title),
                value=excerpt(cell),
                small=f"{readings[0]:.10g}",
                large=f"{readings[1]:.10g}",
                where="decimal",
            )
            return [problem]
    return []
