"""Making a table fit the width of an A4 page."""

import unicodedata
from dataclasses import replace
from typing import Any

from django.utils.translation import gettext

from apps.studies.blocks import Link, Table
from apps.studies.cells import LONGEST_UNBROKEN, Cell, lay_out

#: In narrow characters, at the type size of static/reports/report.css.
PAGE_WIDTH = 118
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


def fit_to_paper(table: Table) -> list[Table]:
    """A table that is too wide goes on in further ones, each led by the columns that tell its rows apart."""
    rows = [[_without_link(value) for value in row] for row in table.rows]
    headings, cells = lay_out(table)
    widths = [
        _least_width(str(heading), [row[index] for row in cells])
        for index, (heading, _) in enumerate(headings)
    ]
    leading = [0] if len({row[0].text for row in cells}) == len(cells) else [0, 1][: len(widths)]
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
            headings=[table.headings[index] for index in group],
            rows=[[row[index] for index in group] for row in rows],
            note=table.note if group is groups[-1] else "",
        )
        for number, group in enumerate(groups)
    ]
