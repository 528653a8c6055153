"""Mending a file's cells before they are read, for an importer's `tidy`."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace

from django.utils.translation import ngettext

from apps.grids.columns import Column
from apps.studies.wording import join_names, quoted
from apps.tables import engine as tables

#: Not "#N/A", which is a formula's failure to find a number that should be there.
PLACEHOLDERS = {"-", "--", "–", "—", "?", "n/a", "n.a.", "na", "tbc", "tbd", "tba", "unknown", "無", "不詳"}


def rewrite(table: tables.Table, readers: Mapping[int, Callable[[str], tables.Cell]]) -> tables.Table:
    """Passes the text in each of these columns through its function."""
    rows = list(table.rows)
    for place, row in enumerate(rows if readers else ()):
        cells = list(row.cells)
        for index, read in readers.items():
            if (cell := cells[index]) and isinstance(cell, str):
                cells[index] = read(cell)
        rows[place] = tables.Row(row.number, tuple(cells))
    return replace(table, rows=tuple(rows))


def blank_placeholders(
    columns: Sequence[Column], table: tables.Table, mapping: Mapping[str, int], notes: list[str]
) -> tables.Table:
    """Reads "n/a" and the like as blank, where an optional number, date or choice belongs."""
    found: list[str] = []

    def read(text: str) -> str:
        if text.strip().casefold() not in PLACEHOLDERS:
            return text
        found.append(text.strip())
        return ""

    indexes = [
        mapping[column.name]
        for column in columns
        if column.kind in ("number", "integer", "date", "choice")
        and not column.required
        and not any(str(word).casefold() in PLACEHOLDERS for choice in column.choices for word in choice)
    ]
    table = rewrite(table, dict.fromkeys(indexes, read))
    if found:
        note = ngettext(
            "%(count)s cell is read as blank: %(texts)s.",
            "%(count)s cells are read as blank: %(texts)s.",
            len(found),
        )
        notes.append(note % {"count": len(found), "texts": join_names(map(quoted, dict.fromkeys(found)))})
    return table
