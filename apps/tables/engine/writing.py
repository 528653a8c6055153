"""CSV, and XLSX fit to hand over. A cell is None, text, a number, a truth value, a date or a `Filled`."""

import io
import math
import re
from collections.abc import Iterable, Sequence
from dataclasses import KW_ONLY, dataclass
from datetime import date, datetime
from decimal import Decimal
from numbers import Integral, Real
from typing import Any

from apps.problems import Problem

from .cells import Cell, cell_text, column_letter
from .delimited import guard_formula

CSV_TYPE = "text/csv; charset=utf-8"
XLSX_TYPE = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"
MAX_XLSX_TEXT = 32_767
# XML cannot hold control characters. XLSX spells them _x0007_, and so must escape text that already looks
# like that.
NEEDS_ESCAPE = re.compile(r"[\x00-\x08\x0b-\x1f\ufffe\uffff]|_(?=x[0-9A-Fa-f]{4})")
HEADER_COLOUR = "1F3A5F"
RULE_COLOUR = "C5CBD3"


@dataclass(frozen=True)
class Filled:
    """A value on a coloured ground, such as "F8D7DA". CSV keeps only the value."""

    value: Any
    colour: str


@dataclass(frozen=True)
class ExportSheet:
    name: Any
    headers: Sequence[Any]
    rows: Iterable[Sequence[Any]]
    _: KW_ONLY
    title: Any = ""  # Above the header, as are the notes, one to a row.
    notes: Sequence[Any] = ()
    widths: Sequence[float | None] = ()  # In characters; any that is not given fits the contents.
    frozen_columns: int = 0
    landscape: bool = True
    paper: str = "A4"  # Or "A3".


def _plain(value: Any) -> Cell:
    if isinstance(value, Filled):
        value = value.value
    if value is None:
        return ""
    if isinstance(value, datetime):
        return value.replace(tzinfo=None)
    if isinstance(value, str | bool | date):
        return value
    if isinstance(value, Integral):
        return int(value)
    if isinstance(value, Real | Decimal):
        return float(value) if math.isfinite(value) else str(float(value))
    return str(value)


def write_csv(headers: Sequence[Any], rows: Iterable[Sequence[Any]]) -> bytes:
    """UTF-8 with a byte-order mark, without which Excel takes it for the local code page."""

    def field(value: Any) -> str:
        cell = _plain(value)
        return guard_formula(cell) if isinstance(cell, str) else cell_text(cell)

    def line(values: Sequence[Any]) -> str:
        # Every possible separator is quoted, so that no reader can take the wrong one, and Excel in a country
        # of semicolons cannot find a formula behind one.
        texts = map(field, values)
        return ",".join(
            '"' + t.replace('"', '""') + '"' if re.search(r'[",;|\t\r\n]', t) else t for t in texts
        )

    return "".join(line(values) + "\r\n" for values in (headers, *rows)).encode("utf-8-sig")


def write_xlsx(sheets: Sequence[ExportSheet]) -> bytes:
    from openpyxl import Workbook  # Slow to import, and file commands never write.

    workbook = Workbook(write_only=True)
    prepared = [(sheet, [list(row) for row in sheet.rows]) for sheet in sheets]
    for sheet, rows in prepared:
        _check_lengths(sheet, rows)
    for sheet, rows in prepared:
        target = workbook.create_sheet(_sheet_name(str(sheet.name), workbook.sheetnames))
        _lay_out(target, sheet, rows)
        _write_cells(target, sheet, rows)
    output = io.BytesIO()
    workbook.save(output)
    return output.getvalue()


def _check_lengths(sheet: ExportSheet, rows: list[list[Any]]) -> None:
    for number, row in enumerate(rows, start=1):
        if any(isinstance(cell, str) and len(cell) > MAX_XLSX_TEXT for cell in map(_plain, row)):
            raise Problem(
                "Row %(row)s of “%(sheet)s” has more text than an XLSX cell can hold. Export it as CSV.",
                row=number,
                sheet=str(sheet.name),
            )


def _sheet_name(wanted: str, taken: Sequence[str]) -> str:
    stem = re.sub(r"[\\/*?:\[\]\x00-\x1f]", " ", wanted)[:31].strip(" '") or "Sheet"
    name, number = stem, 1
    while name.casefold() in map(str.casefold, taken):
        number += 1
        name = f"{stem[:26]} {number}"
    return name


def _header_row(sheet: ExportSheet) -> int:
    above = bool(sheet.title) + len(sheet.notes)
    return above + 2 if above else 1


def _lay_out(target: Any, sheet: ExportSheet, rows: list[list[Any]]) -> None:
    for index, header in enumerate(sheet.headers):
        width = sheet.widths[index] if index < len(sheet.widths) else None
        if not width:
            lengths = [len(cell_text(_plain(row[index]))) for row in rows[:500] if index < len(row)]
            longest_word = max(map(len, str(header).split()), default=0)
            width = min(max(8, longest_word + 4, *(length + 2 for length in lengths)), 45)
        target.column_dimensions[column_letter(index)].width = width
    header_row = _header_row(sheet)
    target.freeze_panes = f"{column_letter(sheet.frozen_columns)}{header_row + 1}"
    if sheet.headers:
        target.auto_filter.ref = (
            f"A{header_row}:{column_letter(len(sheet.headers) - 1)}{header_row + len(rows)}"
        )
    target.print_title_rows = f"{header_row}:{header_row}"
    target.page_setup.orientation = "landscape" if sheet.landscape else "portrait"
    target.page_setup.paperSize = 8 if sheet.paper == "A3" else 9
    target.print_options.gridLines = True
    target.page_setup.fitToHeight = 0
    target.sheet_properties.pageSetUpPr.fitToPage = True
    target.page_margins.left = target.page_margins.right = 0.4
    target.oddFooter.left.text = "&A"
    target.oddFooter.right.text = "&P / &N"


def _write_cells(target: Any, sheet: ExportSheet, rows: list[list[Any]]) -> None:
    from openpyxl.cell import WriteOnlyCell
    from openpyxl.styles import Alignment, Border, Font, PatternFill, Side

    rule = Side("thin", RULE_COLOUR)
    boxed = {"border": Border(rule, rule, rule, rule), "alignment": Alignment(vertical="top", wrap_text=True)}
    looks: dict[str, dict[str, Any]] = {
        "title": {"font": Font(name="Calibri", bold=True, size=14)},
        "note": {"font": Font(name="Calibri", size=11, color="555555")},
        "header": {**boxed, "font": Font(name="Calibri", size=11, bold=True, color="FFFFFF")},
        "body": boxed,
    }
    styles: dict[tuple[str, str, str], Any] = {}

    def cell(value: Any, look: str) -> Any:
        plain = _plain(value)
        colour = value.colour.lstrip("#") if isinstance(value, Filled) else ""
        if plain == "" and not colour:
            return None  # Often half of the cells, and the grid lines rule them.
        number_format = "General"
        if isinstance(plain, date):
            number_format = "yyyy-mm-dd hh:mm" if isinstance(plain, datetime) else "yyyy-mm-dd"
        elif isinstance(plain, str) and guard_formula(plain) != plain:
            number_format = "@"  # So that it is still text after someone edits it.
        made = WriteOnlyCell(target)
        # Setting a style looks it up in the workbook's lists, which is most of the cost of a cell.
        if (key := (look, colour, number_format)) not in styles:
            for name, setting in looks[look].items():
                setattr(made, name, setting)
            if colour:
                made.fill = PatternFill("solid", fgColor=colour)
            made.number_format = number_format
            styles[key] = made._style
        made._style = styles[key]
        if isinstance(plain, str):
            if plain:
                made._value, made.data_type = NEEDS_ESCAPE.sub(lambda m: f"_x{ord(m[0]):04X}_", plain), "s"
        elif isinstance(plain, float):
            made._value, made.data_type = repr(plain), "n"  # openpyxl's own spelling drops the last digit.
        else:
            made.value = plain
        return made

    if sheet.title:
        target.append([cell(sheet.title, "title")])
    for note in sheet.notes:
        target.append([cell(note, "note")])
    if _header_row(sheet) > 1:
        target.append([])
    target.append([cell(Filled(header, HEADER_COLOUR), "header") for header in sheet.headers])
    for row in rows:
        target.append([cell(value, "body") for value in row])
