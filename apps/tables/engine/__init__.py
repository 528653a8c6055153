"""The only reader and writer of CSV, TSV, XLSX, XLS and ODS. Bad input raises `apps.problems.Problem`.

In one call, for file commands and example loaders:

    COLUMNS = [Column("name", "Name", required=True), Column("rate", "Rate", kind="number", minimum=0)]
    for record in load_records(path, COLUMNS):     # raises BadCells, a Problem that holds every bad cell
        record["rate"], record.row, record.extra   # typed value, row number in the file, unknown columns
    load_parsed(path, COLUMNS).warnings            # with a user's file: the readings that are in doubt

Step by step, for an import with a preview:

    workbook = read_workbook(data, "pumps.xlsx")   # or read_file(path); read_text(pasted) gives a Sheet
    sheet = choose_sheet(workbook, COLUMNS)        # or by name; its rows have raw cells and true numbers
    table = find_table(sheet, COLUMNS)             # finds the header; Table.titles, Table.rows
    mapping = map_columns(table, COLUMNS)          # {column name: index}; change it at will
    parsed = parse_table(table, COLUMNS, mapping, Options(decimal=",", fill_down={"name"}))
    parsed.records, parsed.errors, parsed.unknown  # every bad cell is listed; parsed.check() raises if any

Where the columns are not known beforehand (a survey, a table of counts), `load_table(path)` gives the
`Table`; build `Column`s from its titles and call `parse_table`. `parse_value(column, cell)` reads one cell,
as typed into a grid. `add_file_options(parser)` and `file_options(options)` give a command --sheet,
--encoding, --decimal and the like.

Writing: `write_csv(headers, rows)` and `write_xlsx([ExportSheet(...)])` return bytes. Text that looks like a
formula stays text, and both re-import unchanged.

The other readers share its limits: `parse_json`, and `xml_text.walk_xml`.
"""

from .cells import Cell, Merge, Row, Sheet, Workbook, cell_text, column_letter
from .columns import Column, Kind, Measure, normalise_header
from .decoding import ENCODINGS
from .delimited import read_text
from .doubts import is_vague, misspelt_headers
from .headers import Table, choose_sheet, find_table, map_columns
from .json_text import parse_json
from .limits import MAX_CELLS, MAX_COLUMNS, MAX_ROWS, MAX_UNPACKED_BYTES, MAX_UPLOAD_BYTES
from .loading import (
    add_file_options,
    file_options,
    load_parsed,
    load_records,
    load_table,
    read_file,
    read_workbook,
)
from .numbers import has_currency_sign, without_zero_decimals
from .parsing import BadCells, CellError, Options, Parsed, Record, foreign_units, parse_table, parse_value
from .writing import CSV_TYPE, XLSX_TYPE, ExportSheet, Filled, write_csv, write_xlsx

__all__ = [
    "CSV_TYPE",
    "ENCODINGS",
    "MAX_CELLS",
    "MAX_COLUMNS",
    "MAX_ROWS",
    "MAX_UNPACKED_BYTES",
    "MAX_UPLOAD_BYTES",
    "XLSX_TYPE",
    "BadCells",
    "Cell",
    "CellError",
    "Column",
    "ExportSheet",
    "Filled",
    "Kind",
    "Measure",
    "Merge",
    "Options",
    "Parsed",
    "Record",
    "Row",
    "Sheet",
    "Table",
    "Workbook",
    "add_file_options",
    "cell_text",
    "choose_sheet",
    "column_letter",
    "file_options",
    "find_table",
    "foreign_units",
    "has_currency_sign",
    "is_vague",
    "load_parsed",
    "load_records",
    "load_table",
    "map_columns",
    "misspelt_headers",
    "normalise_header",
    "parse_json",
    "parse_table",
    "parse_value",
    "read_file",
    "read_text",
    "read_workbook",
    "without_zero_decimals",
    "write_csv",
    "write_xlsx",
]
