"""Whatever is exported comes back unchanged."""

import io
from datetime import date

import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from apps.tables.engine import (
    Column,
    ExportSheet,
    Filled,
    cell_text,
    load_records,
    load_table,
    write_csv,
    write_xlsx,
)
from tests.files import EXAMPLES, read_csv

COLUMNS = [
    Column("count", "Count", kind="integer"),
    Column("name", "Name"),
    Column("rate", "Rate", kind="number"),
    Column("due", "Due", kind="date"),
    Column("done", "Done", kind="boolean"),
    Column("note", "Note"),
]
HEADERS = [column.title for column in COLUMNS]
AWKWARD = [
    "=1+1",
    "'=1",
    "''+",
    "@A1",
    "-5",
    "007",
    "1,234",
    "_x000D_",
    "<b>&amp;",
    'a"b\nc',
    "#N/A",
    "# x",
    "a;b;c",
]
texts = st.one_of(
    st.sampled_from(AWKWARD),
    st.text("=+-@'\",;\t\n| a1_x"),
    st.text(st.characters(exclude_categories=["Cs"], exclude_characters="\x00\ufffe\uffff"), max_size=20),
).map(cell_text)
rows = st.lists(
    st.tuples(
        st.integers(-(10**15), 10**15),
        texts,
        st.none() | st.floats(allow_nan=False, allow_infinity=False) | st.sampled_from([1.234, 12.345]),
        st.none() | st.dates(date(1901, 1, 1)),
        st.none() | st.booleans(),
        texts,
    ),
    min_size=1,
    max_size=5,
)


def as_xlsx(headers, rows):
    return write_xlsx([ExportSheet("Data", headers, rows, title="Pumps", notes=["Revision 2"])])


@pytest.mark.parametrize("write", [write_csv, as_xlsx])
@settings(derandomize=True, deadline=None, max_examples=40, database=None)
@given(rows=rows)
def test_an_export_reimports_unchanged(write, rows):
    records = load_records(write(HEADERS, rows), COLUMNS)
    assert [tuple(record.values.values()) for record in records] == rows


def test_another_library_sees_text_and_no_formula():
    data = write_xlsx(
        [ExportSheet("Data", ["=Head"], [["=1+1"], [Filled("#N/A", "#F8D7DA")]], title="=Title")]
    )
    sheet = openpyxl.load_workbook(io.BytesIO(data)).active
    cells = [cell for (cell,) in sheet.iter_rows() if cell.value]
    assert [(cell.value, cell.data_type) for cell in cells] == [
        ("=Title", "s"), ("=Head", "s"), ("=1+1", "s"), ("#N/A", "s"),
    ]  # fmt: skip
    assert cells[-1].fill.fgColor.rgb.endswith("F8D7DA")
    assert (sheet.freeze_panes, sheet.print_title_rows) == ("A4", "$3:$3")


def test_csv_guards_formulas_but_not_negative_numbers():
    assert write_csv(["a", "b"], [["=1+1", -5]]).decode("utf-8-sig") == "a,b\r\n'=1+1,-5\r\n"


def test_sheet_names_are_made_legal_and_distinct():
    data = write_xlsx([ExportSheet(name, ["a"], [[1]]) for name in ("a/b", "A B", "x" * 40)])
    assert openpyxl.load_workbook(io.BytesIO(data)).sheetnames == ["a b", "A B 2", "x" * 31]


@pytest.mark.parametrize("path", sorted(EXAMPLES.glob("*/*.csv")), ids=lambda path: path.name)
def test_example_files_read_as_the_csv_module_reads_them(path):
    table = load_table(path)
    assert [dict(zip(table.headers, row.cells, strict=True)) for row in table.rows] == read_csv(path)
