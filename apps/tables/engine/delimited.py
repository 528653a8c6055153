"""CSV, TSV and pasted text."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterator
from itertools import islice

from apps.problems import Problem

from . import limits
from .cells import Row, Sheet, has_content

# In order of preference: a comma also turns up inside numbers and sentences, where a tab hardly does.
DELIMITERS = "\t;,|"
DECLARED_DELIMITER = re.compile(r'"?sep=(.)"?[ \t,;]*(?:\r\n|\r|\n)', re.IGNORECASE)
# Text that a spreadsheet would run as a formula is written after an apostrophe. Text that already begins with
# apostrophes gets one more, so that taking one off always gives back what was written.
FORMULA_LIKE = re.compile(r"'*[\s]*[=+\-@＝＋－＠]")
INDENT_MARK = "\ue000"
MOST_SEPARATORS_IN_A_ROW = 1_000_000  # With those inside quotes.

csv.field_size_limit(limits.MAX_UPLOAD_BYTES)


def guard_formula(text: str) -> str:
    return "'" + text if FORMULA_LIKE.match(text) else text


def _unguard(text: str) -> str:
    return text[1:] if text.startswith("'") and FORMULA_LIKE.match(text) else text


def read_text(text: str, name: str = "", delimiter: str = "") -> Sheet:
    """Text as one sheet. A line break inside quotes stays in its cell, and does not count as a row."""
    limits.check_upload(len(text))
    if declared := DECLARED_DELIMITER.match(text):
        text, delimiter = text[declared.end() :], delimiter or declared[1]
    delimiter = {"tab": "\t", "\\t": "\t"}.get(delimiter, delimiter) or _find_delimiter(text)
    if len(delimiter) != 1 or delimiter in '"\r\n':
        raise Problem("The separator must be one character, such as a comma.", where="delimiter")
    # The csv module lets an unclosed quote swallow the rest of the file. A last line of our own shows that it
    # did.
    end = "\x00"
    rows: list[Row] = []
    width = 0
    for number, cells in _split(f"{text}\n{end}", delimiter):
        if cells and cells[-1].endswith(end):
            if cells != [end]:
                raise _never_closed(number)
        elif has_content(cells):
            width = max(width, len(cells))
            limits.check_rows(len(rows) + 1, limits.HEADER_SEARCH_ROWS)
            limits.check_extent(len(rows) + 1, width)
            rows.append(Row(number, tuple(map(_unguard, cells))))
    if not rows:
        raise Problem("There is no data to read.")
    return Sheet(name, tuple(rows), delimiter=delimiter)


def _split(text: str, delimiter: str) -> Iterator[tuple[int, list[str]]]:
    """Each row with its number. The csv module builds a whole row at once, so its separators are counted."""
    row, marks = 1, 0
    # It also skips the spaces before a cell, which may be indentation. A mark takes the first one's place.
    keeps_indents = "  " in text and INDENT_MARK not in text and delimiter != " "
    edge = rf"\r\n{re.escape(delimiter)}"
    indent = re.compile(rf'(?<![^{edge}]) (?= ++[^"{edge}])')

    def lines() -> Iterator[str]:
        nonlocal marks
        for number, line in enumerate(io.StringIO(text, newline="")):
            if number > limits.MAX_LINES:
                raise Problem("The file has more than %(limit)s lines.", limit=f"{limits.MAX_LINES:,}")
            if (count := line.count(delimiter)) > MOST_SEPARATORS_IN_A_ROW:
                raise limits.too_wide(row, count + 1)
            if (marks := marks + count) > MOST_SEPARATORS_IN_A_ROW:
                raise _never_closed(row)
            yield indent.sub(INDENT_MARK, line) if keeps_indents else line

    for cells in csv.reader(lines(), delimiter=delimiter, skipinitialspace=True):
        yield row, [cell.replace(INDENT_MARK, " ") for cell in cells] if keeps_indents else cells
        row, marks = row + 1, 0


def _never_closed(row: int) -> Problem:
    return Problem("Row %(row)s opens a quotation mark that is never closed.", row=row)


def _find_delimiter(text: str) -> str:
    """The one that splits most rows into the same number of cells."""
    sample = text.lstrip("\r\n")[:200_000]

    def regularity(delimiter: str) -> tuple[int, int]:
        reader = csv.reader(io.StringIO(sample, newline=""), delimiter=delimiter, skipinitialspace=True)
        rows = list(islice(filter(None, reader), 200))
        widths = Counter(len(cells) for cells in rows if len(cells) > 1)
        if not widths:
            return 0, 0
        width, count = max(widths.items(), key=lambda entry: (entry[1], entry[0]))
        # Quotes that are left in the cells show that the split fell inside quoted text.
        return count - sum(cell.count('"') % 2 for cells in rows for cell in cells[:1]), width

    best = max(DELIMITERS, key=lambda delimiter: regularity(delimiter)[0])
    return best if regularity(best)[1] else ","
