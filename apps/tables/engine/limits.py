"""What a file may hold. Each check runs before the memory that it guards is taken."""

from apps.problems import Problem

MEGABYTE = 1024 * 1024
MAX_UPLOAD_BYTES = 20 * MEGABYTE
MAX_UNPACKED_BYTES = 200 * MEGABYTE
MAX_ROWS = 200_000
MAX_COLUMNS = 2_000
MAX_CELLS = 10_000_000
MAX_MERGES = 1_000_000
MAX_BAD_CELLS = 100_000
MAX_LINES = 2_000_000  # Of a text file, with the empty ones, of which a spreadsheet may save a million.
MAX_ELEMENTS = 1_000_000  # Of XML that is held as a tree.
MAX_DEPTH = 5_000
MAX_READER_SECONDS = 120
# Titles and headers stand above the data, and do not count against MAX_ROWS.
HEADER_SEARCH_ROWS = 50


def reader_bytes(unpacked: int) -> int:
    """The memory for reading a spreadsheet of that size. A small file cannot ask for much."""
    return min(512 * MEGABYTE + 30 * unpacked, 2048 * MEGABYTE)


def check_upload(size: int) -> None:
    if size > MAX_UPLOAD_BYTES:
        raise Problem("The file is larger than %(limit)s MB.", limit=MAX_UPLOAD_BYTES // MEGABYTE)


def check_unpacked(size: int) -> None:
    if size > MAX_UNPACKED_BYTES:
        raise Problem("The file unpacks to more than %(limit)s MB.", limit=MAX_UNPACKED_BYTES // MEGABYTE)


def check_rows(rows: int, allowance: int = 0) -> None:
    if rows > MAX_ROWS + allowance:
        raise Problem("The table has more than %(limit)s rows.", limit=f"{MAX_ROWS:,}")


def check_merges(merges: int) -> None:
    if merges > MAX_MERGES:
        raise Problem("The file has more than %(limit)s merged ranges.", limit=f"{MAX_MERGES:,}")


def check_extent(rows: int, columns: int) -> None:
    if columns > MAX_COLUMNS or rows * columns > MAX_CELLS:
        raise too_wide(rows, columns)


def too_wide(rows: int, columns: int) -> Problem:
    return Problem(
        "A sheet spans %(rows)s rows by %(columns)s columns. A file may have %(max_columns)s columns and "
        "%(max_cells)s cells: split it, or clear stray cells far from the table.",
        rows=f"{rows:,}",
        columns=f"{columns:,}",
        max_columns=f"{MAX_COLUMNS:,}",
        max_cells=f"{MAX_CELLS:,}",
    )


def too_many_cells() -> Problem:
    return Problem(
        "The file spans more than %(limit)s cells. Split it, or clear stray cells far from the table.",
        limit=f"{MAX_CELLS:,}",
    )
