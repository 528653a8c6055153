"""The report's tables as a workbook: a list of contents, then a sheet for each."""

from django.utils.translation import gettext

from apps.reports.report.contents import chapters
from apps.studies.blocks import Table
from apps.studies.cells import lay_out, spread_estimates
from apps.studies.models import Study
from apps.tables.engine import ExportSheet, write_xlsx


def _sheet(table: Table, name: str, notes: list[str]) -> ExportSheet:
    headings, rows = lay_out(table)
    headers, values = spread_estimates(
        [str(heading) for heading, _ in headings], [[cell.value for cell in row] for row in rows]
    )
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
