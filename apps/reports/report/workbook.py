"""The report's tables as a workbook: a list of contents, then a sheet for each."""

from typing import Any

from django.utils.translation import gettext

from apps.reports.report.contents import chapters
from apps.studies.blocks import Table
from apps.studies.cells import Cell, lay_out
from apps.studies.models import Study
from apps.studies.wording import MISSING
from apps.tables.engine import ExportSheet, write_xlsx


def _values(cell: Cell, with_interval: bool) -> list[Any]:
    values: list[Any] = [*(cell.numbers or [None if cell.text == MISSING else cell.text]), None, None]
    return values[: 3 if with_interval else 1]


def _sheet(table: Table, name: str, notes: list[str]) -> ExportSheet:
    """At full precision. An estimate takes three columns."""
    headings, rows = lay_out(table)
    intervals = [any(len(row[index].numbers) == 3 for row in rows) for index in range(len(headings))]
    ends = (gettext("%(name)s, low"), gettext("%(name)s, high"))
    headers = [
        text
        for (heading, _), wide in zip(headings, intervals, strict=True)
        for text in (str(heading), *(end % {"name": heading} for end in ends if wide))
    ]
    values = [
        [value for cell, wide in zip(row, intervals, strict=True) for value in _values(cell, wide)]
        for row in rows
    ]
    return ExportSheet(name, headers, values, title=str(table.title), notes=[note for note in notes if note])


def write_workbook(study: Study) -> bytes:
    sheets: list[ExportSheet] = []
    contents = []
    for chapter in chapters(study):
        for section in chapter.sections:
            stale = (
                gettext("Stale: the inputs have changed since this result was computed.")
                if section.stale
                else ""
            )
            for table in (block for block in section.blocks if isinstance(block, Table)):
                number = len(sheets) + 1
                contents.append([number, chapter.title, str(section.title), str(table.title), stale])
                place = " / ".join(str(title) for title in (chapter.title, section.title) if title)
                sheets.append(_sheet(table, f"{number} {table.title}", [place, stale, str(table.note)]))
    headers = [gettext("Sheet"), gettext("Step"), gettext("Section"), gettext("Table"), gettext("Note")]
    return write_xlsx([ExportSheet(gettext("Contents"), headers, contents, title=study.name), *sheets])
