"""Readings that are the likeliest, but not the only ones. They stop nothing, and the user is told of them."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from difflib import get_close_matches
from itertools import islice

from apps.problems import Problem

from .cells import Cell, excerpt
from .columns import Column, normalise_header
from .headers import split_ending
from .numbers import two_readings

#: A shorter header is too often another word, and a longer one is a sentence.
COMPARED_LENGTHS = range(5, 41)
LEAST_LIKENESS = 0.85  #: About one wrong letter in seven.
MOST_COMPARED = 100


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
    keys = {normalise_header(header), _stem(header)}
    return not keys.isdisjoint(map(normalise_header, column.vague_aliases))


def misspelt_headers(unread: Iterable[str], absent: Iterable[Column]) -> list[Problem]:
    """A column that is missed by a slip of the pen would otherwise take its default without a word."""
    by_figures: dict[str, dict[str, Column]] = defaultdict(dict)
    for column in islice(absent, MOST_COMPARED):
        for stem in map(_stem, column.spellings):
            by_figures[_figures(stem)].setdefault(stem, column)
    problems = []
    for header in islice(unread, MOST_COMPARED):
        stem = _stem(header)
        columns = by_figures[_figures(stem)]
        # A stem that fits has been refused for its unit.
        if len(stem) not in COMPARED_LENGTHS or stem in columns:
            continue
        for spelling in get_close_matches(stem, columns, 1, LEAST_LIKENESS):
            problem = Problem(
                "The column “%(header)s” is not read as “%(column)s”, which the file lacks. If it means "
                "that, correct its header.",
                header=excerpt(header),
                column=columns[spelling].title,
            )
            problems.append(problem)
    return problems


def _stem(header: str) -> str:
    return normalise_header(split_ending(header)[0])


def _figures(text: str) -> str:
    """These are no slips: "Level 7" is not "Level 1", nor "Detection %" a score."""
    return "".join(sign for sign in text if sign.isdigit() or sign == "%")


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
