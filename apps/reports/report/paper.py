"""Making a table fit the width of an A4 page."""

import unicodedata
from dataclasses import replace
from typing import Any

from django.utils.translation import gettext

from apps.studies.blocks import Link, Table
from apps.studies.cells import LONGEST_UNBROKEN, Cell, lay_out
from apps.studies.wording import MISSING

#: In narrow characters, at the type size of static/reports/report.css, shrunk by a tenth where need be.
PAGE_WIDTH = 150
MOST_LEADING = 3
PADDING = 2
PROSE_WIDTH = 20


def _width(text: str) -> int:
    return sum(2 if unicodedata.east_asian_width(character) in "WF" else 1 for character in text)


def _least_width(heading: str, cells: list[Cell]) -> int:
    """A heading, a sentence and an interval may take further lines; a number or a code may not."""
    longest_word = min(max(map(_width, heading.split()), default=0), 14)
    widths = (
        max(_width(cell.text), _width(cell.interval))
        if cell.numbers or len(cell.text) <= LONGEST_UNBROKEN
        else min(_width(cell.text), PROSE_WIDTH)
        for cell in cells
    )
    return max(longest_word + 1, *widths, 0) + PADDING


def _without_link(value: Any) -> Any:
    return value.text if isinstance(value, Link) else value


def _leading(columns: list[list[Cell]]) -> int:
    """How many of the first columns it takes to name a row in words, and to tell it from the others."""
    for count in range(1, min(MOST_LEADING, len(columns)) + 1):
        names = {tuple(cell.text for cell in row) for row in zip(*columns[:count], strict=True)}
        in_words = any(cell.text[:1].isalpha() for column in columns[:count] for cell in column)
        if in_words and len(names) == len(columns[0]):
            return count
    return 0


def fit_to_paper(table: Table) -> list[Table]:
    """Drops empty columns.

    A table that is still too wide goes on in further ones, each led by its rows' names.
    """
    headings, cells = lay_out(table)
    filled = [
        index for index in range(len(headings)) if any(row[index].text not in ("", MISSING) for row in cells)
    ]
    if not filled:
        return [table]
    labels = [table.headings[index] for index in filled]
    rows = [[_without_link(row[index]) for index in filled] for row in table.rows]
    columns = [[row[index] for row in cells] for index in filled]
    widths = [_least_width(str(label), column) for label, column in zip(labels, columns, strict=True)]
    leading = list(range(_leading(columns)))
    if not leading and sum(widths) > PAGE_WIDTH:
        labels, widths, leading = ["#", *labels], [4 + PADDING, *widths], [0]
        rows = [[number, *row] for number, row in enumerate(rows, 1)]
    groups = [list(leading)]
    for index in range(len(leading), len(widths)):
        if (
            sum(widths[column] for column in groups[-1]) + widths[index] > PAGE_WIDTH
            and groups[-1] != leading
        ):
            groups.append(list(leading))
        groups[-1].append(index)
    return [
        replace(
            table,
            title=gettext("%(title)s, continued") % {"title": table.title} if number else table.title,
            headings=[labels[index] for index in group],
            rows=[[row[index] for index in group] for row in rows],
            note=table.note if group is groups[-1] else "",
        )
        for number, group in enumerate(groups)
    ]
