"""Raw cells to typed records, with every bad cell named."""

from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from apps.problems import Problem

from . import limits
from .cells import Cell, cell_text, column_letter, excerpt, excerpts, is_blank
from .columns import Column, fold, normalise_header
from .dates import date_orders, parse_date
from .doubts import lost_thousands, misspelt_headers, vague_header
from .headers import Table, map_columns, near_misses
from .numbers import decimal_marks, parse_number, two_readings, without_zero_decimals

TRUTH = {
    **dict.fromkeys(("1", "true", "t", "yes", "y", "x", "✓", "✔", "是", "ja", "wahr", "oui", "vrai"), True),
    **dict.fromkeys(("0", "false", "f", "no", "n", "否", "nein", "falsch", "non", "faux"), False),
}
LARGEST_EXACT_INTEGER = 2**53


@dataclass(frozen=True)
class Options:
    """What a user can say to settle a file. Blank means: tell from the table, or else refuse."""

    decimal: str = ""  # "." or ","
    date_order: str = ""  # "dmy" or "mdy"
    # Names of the columns in which a blank cell means "as above". They form a hierarchy, in the order of a
    # list or else of the table: a new value in one ends the run of the later ones, so that one item's
    # function never passes to the next item.
    fill_down: Collection[str] = ()


@dataclass(frozen=True)
class Record:
    row: int
    values: dict[str, Any]  # Has every column, mapped or not.
    extra: dict[str, str] = field(default_factory=dict)  # The text of the unknown columns, by title.

    def __getitem__(self, name: str) -> Any:
        return self.values[name]


@dataclass(frozen=True)
class CellError:
    row: int  # 0 for a fault of the whole column.
    column: str  # The Column's name; "" for a fault of the whole row.
    index: int | None  # The column's index in the table.
    title: str  # Its header there.
    cause: Problem  # `cause.where` is "decimal" or "date_order" if that option would settle it.

    @property
    def problem(self) -> Problem:
        """The cause, with its place."""
        if not self.row:
            return self.cause
        if self.index is None:
            return Problem("Row %(row)s: %(cause)s", row=self.row, cause=self.cause)
        return Problem(
            "Row %(row)s, column %(letter)s (%(title)s): %(cause)s",
            row=self.row,
            letter=column_letter(self.index),
            title=excerpt(self.title),
            cause=self.cause,
            where=self.column,
        )


class BadCells(Problem):
    """Reads as its first error, on one line; `errors` has them all."""

    def __init__(self, errors: Sequence[CellError]) -> None:
        summary = errors[0].problem
        if len(errors) > 1:
            summary = Problem("%(first)s (%(count)s errors in all.)", first=summary, count=len(errors))
        super().__init__(summary.template, where=summary.where, **summary.values)
        self.errors = tuple(errors)


@dataclass(frozen=True)
class Parsed:
    records: list[Record]  # One for each row. A bad cell holds its column's blank value.
    errors: list[CellError]
    mapping: dict[str, int]
    unknown: dict[str, int]  # Title and index of each column that has a header or data, and is not mapped.
    warnings: list[Problem]  # Readings that may not be what the file means. Show them with the result.

    def check(self) -> list[Record]:
        if self.errors:
            raise BadCells(self.errors)
        return self.records

    def remarks(self) -> dict[str, list[str]]:
        """For the JSON that a file command prints."""
        return {"unread_columns": list(self.unknown), "warnings": list(map(str, self.warnings))}


def parse_value(column: Column, cell: Cell | None, options: Options | None = None) -> Any:
    """One cell on its own, as typed into a grid."""
    options = options or Options()
    # There is no preview here to warn that a count of 1.000 is read as one.
    decimal = options.decimal or ("" if column.kind == "integer" else _unsettled(column, ""))
    reader = _reader(column, decimal, bool(options.decimal), options.date_order)
    return reader("" if cell is None else cell)


def parse_table(
    table: Table,
    columns: Sequence[Column],
    mapping: Mapping[str, int | None] | None = None,
    options: Options | None = None,
) -> Parsed:
    """`mapping` replaces the automatic one; a column that it leaves out, or maps to None, is absent."""
    options = options or Options()
    errors = [] if mapping is not None else _repeated_headers(table, columns) + foreign_units(table, columns)
    indexes = _checked_mapping(table, columns, mapping)
    errors += [
        _missing(table, column) for column in columns if column.required and column.name not in indexes
    ]
    errors += [_overlong(table, number) for number in table.overlong]
    present = [column for column in columns if column.name in indexes]
    cells = {name: [row.cells[index] for row in table.rows] for name, index in indexes.items()}
    inherited = [name for name in options.fill_down if name in indexes]
    if not isinstance(options.fill_down, Sequence):
        inherited.sort(key=indexes.__getitem__)
    _fill_down([cells[name] for name in inherited])
    unknown = {
        title: index
        for index, title in enumerate(table.titles)
        if index not in indexes.values()
        and (table.headers[index] or any(not is_blank(row.cells[index]) for row in table.rows))
    }
    blanks = {column.name: column.blank for column in columns}
    records = [
        Record(
            row.number, dict(blanks), {title: cell_text(row.cells[index]) for title, index in unknown.items()}
        )
        for row in table.rows
    ]
    marks = {c.name: decimal_marks(cells[c.name]) for c in present if c.is_numeric}
    orders = {c.name: date_orders(cells[c.name]) for c in present if c.kind == "date"}
    absent = [column for column in columns if column.name not in indexes]
    warnings = misspelt_headers(unknown, absent) if mapping is None else []
    for column in present:
        decimal = options.decimal or _decimal_mark(marks, column, table.delimiter, cells[column.name])
        read = _reader(
            column, decimal, bool(options.decimal), options.date_order or _agreed(orders, column.name)
        )
        index = indexes[column.name]
        for record, cell in zip(records, cells[column.name], strict=True):
            try:
                record.values[column.name] = read(cell)
            except Problem as cause:
                errors.append(
                    CellError(record.row, column.name, index, table.titles[index], cause.with_traceback(None))
                )
        if len(errors) > limits.MAX_BAD_CELLS:
            raise Problem(
                "More than %(limit)s cells are bad. The first: %(first)s",
                limit=f"{limits.MAX_BAD_CELLS:,}",
                first=errors[0].problem,
            )
        warnings += vague_header(column, table.headers[index])
        may_be_large = column.measure == "time" or column.kind == "integer"
        if may_be_large and not (options.decimal or marks.get(column.name)):
            values = [record[column.name] for record in records]
            warnings += lost_thousands(table.titles[index], cells[column.name], values)
    errors.sort(key=lambda error: (error.row, -1 if error.index is None else error.index))
    return Parsed(records, errors, indexes, unknown, warnings)


def _checked_mapping(
    table: Table, columns: Sequence[Column], mapping: Mapping[str, int | None] | None
) -> dict[str, int]:
    if mapping is None:
        return map_columns(table, columns)
    indexes = {column.name: index for column in columns if (index := mapping.get(column.name)) is not None}
    for name, index in indexes.items():
        if not 0 <= index < len(table.headers):
            raise Problem("The table has no column number %(number)s.", number=index + 1, where=name)
    return indexes


def _repeated_headers(table: Table, columns: Sequence[Column]) -> list[CellError]:
    """Two different columns under one header: taking the first would be a guess."""
    mapping = map_columns(table, columns)
    keys = [
        (normalise_header(g), normalise_header(h)) for g, h in zip(table.groups, table.headers, strict=True)
    ]
    errors = []
    for name, index in mapping.items():
        for other, key in enumerate(keys):
            twin = key == keys[index] and other not in mapping.values()
            if twin and any(row.cells[index] != row.cells[other] for row in table.rows):
                cause = Problem(
                    "Columns %(first)s and %(second)s are both headed “%(title)s”. Rename one of them.",
                    first=column_letter(min(index, other)),
                    second=column_letter(max(index, other)),
                    title=excerpt(table.headers[index]),
                )
                errors.append(CellError(0, name, index, table.titles[index], cause))
    return errors


def foreign_units(table: Table, columns: Sequence[Column]) -> list[CellError]:
    """A column in other units than ours is not mapped, and must not silently fall back to its default."""
    return [
        CellError(
            0,
            column.name,
            index,
            table.titles[index],
            Problem(
                "The column “%(title)s” may not be in the unit of “%(expected)s”. Convert it if need be, "
                "and head it “%(expected)s”.",
                title=excerpt(table.titles[index]),
                expected=column.title,
            ),
        )
        for column, index in near_misses(table, columns)
    ]


def _missing(table: Table, column: Column) -> CellError:
    cause = Problem(
        "There is no column “%(title)s”. The header, in row %(row)s, has: %(headers)s.",
        title=column.title,
        row=table.header_row,
        headers=excerpts(filter(None, table.headers)),
        where=column.name,
    )
    return CellError(0, column.name, None, column.title, cause)


def _overlong(table: Table, number: int) -> CellError:
    cause = Problem(
        "There are more cells than the header has. A value that contains “%(mark)s” needs quotation marks.",
        mark=table.delimiter.replace("\t", "⇥"),
    )
    return CellError(number, "", None, "", cause)


def _fill_down(columns: list[list[Cell]]) -> None:
    for row in range(1, len(columns[0]) if columns else 0):
        for cells in columns:
            if is_blank(cells[row]):
                cells[row] = cells[row - 1]
            elif cells[row] != cells[row - 1]:
                break


def _agreed(evidence: Mapping[str, set[str]], name: str) -> str:
    """What the column's own cells agree on, or failing any sign there, the whole table's."""
    found = evidence.get(name) or set().union(*evidence.values())
    return next(iter(found)) if len(found) == 1 else ""


def _unsettled(column: Column, delimiter: str) -> str:
    """How to read 1.234 where no cell shows the decimal mark.

    Semicolons are the sign of a country with decimal commas, and money seldom has three decimals.
    """
    return "" if delimiter == ";" or column.measure == "money" else "point only"


def _decimal_mark(
    marks: Mapping[str, set[str]], column: Column, delimiter: str, cells: Sequence[Cell]
) -> str:
    if not any(marks.values()):
        return _unsettled(column, delimiter)
    mark = _agreed(marks, column.name)
    if marks.get(column.name):
        return mark
    # A "4,5" in another column does not make 18.5 of €18,500.
    if column.measure == "money" and any(two_readings(cell) and mark in str(cell) for cell in set(cells)):
        return ""
    # Where commas separate the cells, a decimal comma in another column is likelier a slip than a convention.
    return "" if mark == "," == delimiter else mark


def _reader(column: Column, decimal: str, insist: bool, date_order: str) -> Callable[[Cell], Any]:
    spellings = _choice_spellings(column)

    def read(cell: Cell) -> Any:
        if is_blank(cell):
            if column.required:
                raise Problem("A value is required.")
            return column.blank
        match column.kind:
            case "number" | "integer":
                cell = cell_text(cell) if isinstance(cell, str) else cell
                number = parse_number(cell, decimal, insist=insist, whole=column.kind == "integer")
                if column.measure in ("money", "time") and str(cell).endswith(("%", "％")):
                    raise Problem("“%(value)s” is a percentage. Give the amount itself.", value=excerpt(cell))
                return _in_range(column, number)
            case "date":
                return parse_date(cell, date_order)
            case "boolean":
                return _truth(cell)
            case "choice":
                return _choice(column, spellings, cell)
        return _text(column, cell)

    return read


def _text(column: Column, cell: Cell) -> str:
    text = cell_text(cell)
    if column.max_length is not None and len(text) > column.max_length:
        raise Problem(
            "The text has %(length)s characters; the limit is %(limit)s.",
            length=len(text),
            limit=column.max_length,
        )
    if "\x00" in text:
        raise Problem("The text contains a null character.")
    return text


def _in_range(column: Column, value: float) -> float | int:
    shown = cell_text(value)
    if column.minimum is not None and value < column.minimum:
        raise Problem("%(value)s is less than %(minimum)s.", value=shown, minimum=cell_text(column.minimum))
    if column.maximum is not None and value > column.maximum:
        raise Problem("%(value)s is more than %(maximum)s.", value=shown, maximum=cell_text(column.maximum))
    if column.kind == "number":
        return value
    if not value.is_integer():
        raise Problem("%(value)s is not a whole number.", value=shown)
    if abs(value) >= LARGEST_EXACT_INTEGER:
        raise Problem("%(value)s is too large.", value=shown)
    return int(value)


def _truth(cell: Cell) -> bool:
    text = without_zero_decimals(fold(cell_text(cell)))
    if text not in TRUTH:
        raise Problem("“%(value)s” is neither yes nor no.", value=excerpt(cell))
    return TRUTH[text]


def _loosely(text: str) -> str:
    """As `fold`, and without the marks between words. Those beside digits stay: 1.5 is not 15."""
    text = without_zero_decimals(fold(text).removesuffix("."))
    return text if any(map(str.isdigit, text)) else text.replace("_", "").replace("-", "").replace(" ", "")


def _choice_spellings(column: Column) -> list[dict[str, list[Any]]]:
    """The values that each spelling stands for: values as they are, any spelling as it is, then loosely."""
    levels: list[dict[str, list[Any]]] = [{}, {}, {}]
    for entry in column.choice_entries:
        levels[0][str(entry[0])] = [entry[0]]
        for spelling in map(str, entry):
            for level, key in ((levels[1], spelling), (levels[2], _loosely(spelling))):
                if entry[0] not in level.setdefault(key, []):
                    level[key].append(entry[0])
    return levels


def _choice(column: Column, spellings: list[dict[str, list[Any]]], cell: Cell) -> Any:
    text = cell_text(cell)
    values = spellings[0].get(text) or spellings[1].get(text) or spellings[2].get(_loosely(text), [])
    if len(values) == 1:
        return values[0]
    if values:
        raise Problem("“%(value)s” fits more than one choice.", value=excerpt(cell))
    labels = excerpts(str(entry[:2][-1]) for entry in column.choice_entries[:100])
    raise Problem("“%(value)s” is not one of: %(choices)s.", value=excerpt(cell), choices=labels)
