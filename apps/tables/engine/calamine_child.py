"""Runs calamine in a process of its own: a spreadsheet on standard input, a pickled answer on standard
output.

Calamine allocates a sheet's whole bounding rectangle and aborts the process if it cannot, so a tiny file with
a cell in each corner would otherwise end the web server. This script imports nothing of the project's, to
start quickly.
"""

import contextlib
import io
import pickle
import sys
from typing import Any

from python_calamine import CalamineWorkbook, PasswordError, SheetTypeEnum, SheetVisibleEnum


def show_xls_errors(data: bytes, sheets: list[Any]) -> None:
    """Calamine passes #DIV/0! and its like off as blank, and a blank would take a default."""
    import xlrd

    # Its remarks would go to standard output, into the answer.
    with xlrd.open_workbook(
        file_contents=data, logfile=io.StringIO(), on_demand=True, ignore_workbook_corruption=True
    ) as workbook:
        for name, _, rows, _ in sheets:
            sheet = workbook.sheet_by_name(name)
            for number, cells in rows.items():
                for index, cell in enumerate(sheet.row(number - 1)[: len(cells)]):
                    if cell.ctype == xlrd.XL_CELL_ERROR:
                        cells[index] = xlrd.error_text_from_code.get(cell.value, "#N/A")


def read(data: bytes, max_cells: int) -> tuple[str, Any]:
    sheets = []
    with CalamineWorkbook.from_filelike(io.BytesIO(data)) as workbook:
        for entry in workbook.sheets_metadata:
            if entry.typ != SheetTypeEnum.WorkSheet:
                continue
            sheet = workbook.get_sheet_by_name(entry.name)
            if not sheet.end:
                continue
            height, width = sheet.end[0] + 1, sheet.end[1] + 1
            max_cells -= height * width
            if max_cells < 0:
                return "extent", (height, width)
            rows = enumerate(sheet.to_python(skip_empty_area=False), start=1)
            filled = {number: cells for number, cells in rows if cells.count("") < width}
            hidden = entry.visible != SheetVisibleEnum.Visible
            sheets.append((entry.name, hidden, filled, sheet.merged_cell_ranges or []))
    if not data.startswith(b"PK"):
        show_xls_errors(data, sheets)
    return "sheets", sheets


def main(max_cells: int, max_memory: int) -> None:
    # Windows has no such limit and macOS refuses it; there the separate process is the only guard.
    with contextlib.suppress(ImportError, ValueError, OSError):
        import resource

        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        resource.setrlimit(resource.RLIMIT_AS, (max_memory, max_memory))
    try:
        answer = read(sys.stdin.buffer.read(), max_cells)
    except PasswordError:
        answer = "password", None
    pickle.dump(answer, sys.stdout.buffer)


if __name__ == "__main__":
    main(int(sys.argv[1]), int(sys.argv[2]))
