"""XLSX, XLS and ODS, through calamine."""

import pickle
import subprocess
import sys
import zlib
from bisect import bisect_left, bisect_right
from pathlib import Path
from typing import Any
from zipfile import BadZipFile

from defusedxml.ElementTree import ParseError

from apps.problems import Problem

from . import limits
from .cells import Cell, Merge, Row, Sheet, has_content
from .packages import Faults, inspect_package

ZIP = b"PK\x03\x04"
COMPOUND_FILE = b"\xd0\xcf\x11\xe0"
CHILD = Path(__file__).with_name("calamine_child.py")


def read_spreadsheet(data: bytes) -> tuple[Sheet, ...]:
    try:
        faults = inspect_package(data) if data.startswith(ZIP) else {}
    except Problem:
        raise
    except (BadZipFile, zlib.error, ParseError, EOFError, KeyError, ValueError, RuntimeError, OSError):
        raise _damaged() from None
    sheets = [
        _sheet(name, hidden, rows, ranges, faults.get(name, {}))
        for name, hidden, rows, ranges in _run_calamine(data)
    ]
    if not any(sheet.rows for sheet in sheets):
        raise Problem("There is no data to read.")
    return tuple(sheet for sheet in sheets if sheet.rows)


def _damaged() -> Problem:
    return Problem("The file is damaged, or is not a spreadsheet in XLSX, XLS or ODS format.")


def _run_calamine(data: bytes) -> list[Any]:
    # -P keeps this folder off the child's path, where numbers.py would hide the standard library's.
    command = [sys.executable, "-P", str(CHILD), str(limits.MAX_CELLS), str(limits.MAX_READER_BYTES)]
    try:
        child = subprocess.run(command, input=data, capture_output=True, timeout=limits.MAX_READER_SECONDS)
    except subprocess.TimeoutExpired:
        raise Problem(
            "The file took more than %(limit)s seconds to read.", limit=limits.MAX_READER_SECONDS
        ) from None
    if child.returncode:
        if b"memory" in child.stderr.lower() or b"Cell limit" in child.stderr:
            raise Problem(
                "The file spans more than %(limit)s cells. Split it, or clear stray cells far from "
                "the table.",
                limit=f"{limits.MAX_CELLS:,}",
            )
        raise _damaged()
    kind, answer = pickle.loads(child.stdout)
    if kind == "password":
        raise Problem("The file is protected by a password. Save a copy without one.")
    if kind == "extent":
        raise limits.too_wide(*answer)
    return answer


def _sheet(name: str, hidden: bool, rows: dict[int, list[Cell]], ranges: list[Any], faults: Faults) -> Sheet:
    rows = {number: cells for number, cells in rows.items() if has_content(cells)}
    width = max(map(len, rows.values()), default=0)
    limits.check_rows(len(rows), limits.HEADER_SEARCH_ROWS)
    limits.check_extent(len(rows), width)
    for (number, index), text in faults.items():
        # Formulas that were filled down past the end of a table make no rows.
        if number in rows and index < width:
            rows[number][index] = text
    merges = tuple(Merge(top + 1, left, bottom + 1, right) for (top, left), (bottom, right) in ranges)
    _repeat_down(rows, merges)
    return Sheet(name, tuple(Row(number, tuple(cells)) for number, cells in rows.items()), merges, hidden)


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
            if filled > limits.MAX_CELLS:  # Only ranges that overlap can cover so many.
                raise _damaged()
            for number in covered:
                rows[number][merge.first_column] = first[merge.first_column]
