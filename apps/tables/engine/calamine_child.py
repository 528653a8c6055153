"""The process that reads a spreadsheet from standard input.

It writes the pickled sheets, or a `Problem`. Any other end means that the file is damaged or too large.
"""

import contextlib
import io
import pickle
import sys
import tempfile
from bisect import bisect_left, bisect_right
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from python_calamine import CalamineError, CalamineWorkbook, PasswordError, SheetTypeEnum, SheetVisibleEnum

from apps.problems import Problem

from . import limits
from .cells import Cell, Details, Merge, Row, Sheet, has_content
from .packages import inspect_package, unpacked_size
from .spreadsheets import ZIP, damaged, protected

Rows = dict[int, list[Cell]]


def read(data: bytes) -> tuple[Sheet, ...]:
    _limit_memory(limits.reader_bytes(unpacked_size(data) if data.startswith(ZIP) else len(data)))
    details = inspect_package(data) if data.startswith(ZIP) else {}
    try:
        found = list(_sheets(data))
    except PasswordError:
        raise protected() from None
    if not data.startswith(ZIP):
        details = _inspect_xls(data, [name for name, *_ in found])
    sheets, characters = [], 0
    for name, hidden, rows, merges in found:
        more = details.get(name, Details())
        merges = merges or tuple(more.merges)
        _show_indents(rows, more.indents)
        _show_faults(rows, more.faults)
        _repeat_down(rows, merges)
        # One long text may stand in any number of cells.
        characters += sum(len(cell) for cells in rows.values() for cell in cells if isinstance(cell, str))
        limits.check_unpacked(characters)
        if rows:
            numbered = tuple(Row(number, tuple(cells)) for number, cells in rows.items())
            folds = {number: level for number, level in more.folds.items() if number in rows}
            sheets.append(Sheet(name, numbered, merges, hidden, folds=folds))
    if not sheets:
        raise Problem("There is no data to read.")
    return tuple(sheets)


def _open(data: bytes) -> CalamineWorkbook:
    try:
        return CalamineWorkbook.from_filelike(io.BytesIO(data))
    except CalamineError:
        # While it guesses the format, it does not say that a file has a password or too many cells.
        # An XLSX file with a password is no ZIP, but a compound file like XLS.
        with tempfile.TemporaryDirectory() as folder:
            for extension in ("ods",) if data.startswith(ZIP) else ("xls", "xlsx"):
                (path := Path(folder) / f"sheet.{extension}").write_bytes(data)
                try:
                    CalamineWorkbook.from_path(path).close()
                except PasswordError:
                    raise
                except CalamineError as error:
                    if "Cell limit" in str(error):
                        raise limits.too_many_cells() from None
        raise


def _sheets(data: bytes) -> Iterator[tuple[str, bool, Rows, tuple[Merge, ...]]]:
    room = limits.MAX_CELLS
    with _open(data) as workbook:
        for entry in workbook.sheets_metadata:
            if entry.typ != SheetTypeEnum.WorkSheet:
                continue
            sheet = workbook.get_sheet_by_name(entry.name)
            if not sheet.end:
                continue
            height, width = sheet.end[0] + 1, sheet.end[1] + 1
            if (room := room - height * width) < 0:
                raise limits.too_wide(height, width)
            numbered: Any = enumerate(sheet.to_python(skip_empty_area=False), start=1)
            rows = {n: cells for n, cells in numbered if cells.count("") < width and has_content(cells)}
            limits.check_rows(len(rows), limits.HEADER_SEARCH_ROWS)
            limits.check_extent(len(rows), width if rows else 0)
            ranges = sheet.merged_cell_ranges or []
            merges = tuple(Merge(top + 1, left, bottom + 1, right) for (top, left), (bottom, right) in ranges)
            yield entry.name, entry.visible != SheetVisibleEnum.Visible, rows, merges


def _inspect_xls(data: bytes, names: list[str]) -> dict[str, Details]:
    import xlrd

    sheets = {name: Details() for name in names}
    # Its remarks would go to standard output, into the answer.
    with xlrd.open_workbook(
        file_contents=data,
        logfile=io.StringIO(),
        on_demand=True,
        ignore_workbook_corruption=True,
        formatting_info=True,
        ragged_rows=True,
    ) as workbook:
        steps = {
            n: step for n, style in enumerate(workbook.xf_list) if (step := style.alignment.indent_level)
        }
        for name, details in sheets.items():
            sheet = workbook.sheet_by_name(name)
            for row, layout in sheet.rowinfo_map.items():
                if layout.outline_level:
                    details.folds[row + 1] = layout.outline_level
            for row in range(sheet.nrows):
                for index, kind in enumerate(sheet.row_types(row)):
                    if kind == xlrd.XL_CELL_ERROR:
                        code = sheet.cell_value(row, index)
                        details.faults[row + 1, index] = xlrd.error_text_from_code.get(code, "#N/A")
                    elif kind == xlrd.XL_CELL_TEXT and (step := steps.get(sheet.cell_xf_index(row, index))):
                        details.indents[row + 1, index] = step
    return sheets


def _show_indents(rows: Rows, indents: dict[tuple[int, int], int]) -> None:
    """Two spaces for each step, as a text file would show it. Reading a cell's value trims them."""
    for (number, index), steps in indents.items():
        cells = rows.get(number, [])
        if index < len(cells) and (cell := cells[index]) and isinstance(cell, str) and cell[0] != "=":
            cells[index] = "  " * steps + cell


def _show_faults(rows: Rows, faults: dict[tuple[int, int], str]) -> None:
    for (number, index), text in faults.items():
        # Formulas that were filled down past the end of a table make no rows.
        if index < len(rows.get(number, ())):
            rows[number][index] = text


def _repeat_down(rows: Rows, merges: tuple[Merge, ...]) -> None:
    numbers = list(rows)
    filled = 0
    for merge in merges:
        first = rows.get(merge.first_row, [])
        if merge.first_column < len(first):
            covered = numbers[
                bisect_right(numbers, merge.first_row) : bisect_left(numbers, merge.last_row + 1)
            ]
            filled += len(covered)
            if filled > limits.MAX_CELLS:  # Only ranges that overlap can cover so many.
                raise damaged()
            for number in covered:
                rows[number][merge.first_column] = first[merge.first_column]


def _limit_memory(most: int) -> None:
    # Windows has no such limit and macOS refuses it; there the separate process is the only guard.
    with contextlib.suppress(ImportError, ValueError, OSError):
        import resource

        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        resource.setrlimit(resource.RLIMIT_AS, (most, most))


def main() -> None:
    answer: tuple[Sheet, ...] | Problem
    try:
        answer = read(sys.stdin.buffer.read())
    except Problem as problem:
        answer = problem
    pickle.dump(answer, sys.stdout.buffer)


if __name__ == "__main__":
    main()
