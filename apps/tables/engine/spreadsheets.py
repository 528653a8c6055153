"""XLSX, XLS and ODS, through calamine."""

import io
from bisect import bisect_left, bisect_right

from python_calamine import CalamineSheet, CalamineWorkbook, PasswordError, SheetTypeEnum, SheetVisibleEnum

from apps.problems import Problem

from . import limits
from .cells import Cell, Merge, Row, Sheet, has_content
from .packages import inspect_package

ZIP = b"PK\x03\x04"
COMPOUND_FILE = b"\xd0\xcf\x11\xe0"


def read_spreadsheet(data: bytes) -> tuple[Sheet, ...]:
    try:
        lost = inspect_package(data) if data.startswith(ZIP) else {}
        with CalamineWorkbook.from_filelike(io.BytesIO(data)) as workbook:
            sheets = [
                _read_sheet(
                    workbook.get_sheet_by_name(entry.name),
                    lost.get(entry.name, {}),
                    hidden=entry.visible != SheetVisibleEnum.Visible,
                )
                for entry in workbook.sheets_metadata
                if entry.typ == SheetTypeEnum.WorkSheet
            ]
    except PasswordError:
        raise Problem("The file is protected by a password. Save a copy without one.") from None
    except (Problem, KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:  # A panic in calamine arrives as a BaseException that cannot be imported.
        raise Problem("The file is damaged, or is not a spreadsheet in XLSX, XLS or ODS format.") from error
    if not any(sheet.rows for sheet in sheets):
        raise Problem("There is no data to read.")
    return tuple(sheet for sheet in sheets if sheet.rows)


def _read_sheet(source: CalamineSheet, lost: dict[tuple[int, int], str], hidden: bool) -> Sheet:
    if source.end:
        limits.check_extent(source.end[0] + 1, source.end[1] + 1)
    rows: dict[int, list[Cell]] = {
        number: list(cells)
        for number, cells in enumerate(source.to_python(skip_empty_area=False), start=1)
        if has_content(cells)
    }
    for (number, index), text in lost.items():
        # Formulas that were filled down past the end of a table make no rows.
        if cells := rows.get(number):
            cells.extend([""] * (index + 1 - len(cells)))
            cells[index] = text
    merges = tuple(
        Merge(top + 1, left, bottom + 1, right)
        for (top, left), (bottom, right) in source.merged_cell_ranges or ()
    )
    _repeat_down(rows, merges)
    return Sheet(
        source.name, tuple(Row(number, tuple(cells)) for number, cells in rows.items()), merges, hidden
    )


def _repeat_down(rows: dict[int, list[Cell]], merges: tuple[Merge, ...]) -> None:
    numbers = list(rows)
    filled = 0
    for merge in merges:
        first = rows.get(merge.first_row, [])
        if merge.first_column < len(first):
            covered = numbers[
                bisect_right(numbers, merge.first_row) : bisect_left(numbers, merge.last_row + 1)
            ]
            filled += len(covered)
            if filled > limits.MAX_CELLS:
                raise ValueError("Merged ranges overlap.")
            for number in covered:
                rows[number][merge.first_column] = first[merge.first_column]
