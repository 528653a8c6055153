"""XLSX, XLS and ODS files, written here by other means than ours."""

import io
import random
import zipfile
from datetime import date

import openpyxl
import pytest
import xlwt

from apps.problems import Problem
from apps.tables.engine import BadCells, Column, load_records, load_table, read_workbook
from tests.files import public

COLUMNS = [Column("name"), Column("rate", kind="number"), Column("due", kind="date")]


def xlsx(merge=(), cells=None, **sheets):
    workbook = openpyxl.Workbook()
    workbook.remove(workbook.active)
    for name, rows in sheets.items():
        sheet = workbook.create_sheet(name)
        for row in rows:
            sheet.append(row)
    for cell_range in merge:
        sheet.merge_cells(cell_range)
    for reference, value in (cells or {}).items():
        sheet[reference] = value
    output = io.BytesIO()
    workbook.save(output)
    return output.getvalue()


def test_the_sheet_that_fits_is_chosen_unless_one_is_named():
    data = xlsx(
        Cover=[["Name", "Ann"], ["Site", "North"]],
        Data=[[], ["Name", "Rate", "Due"], [7, 0.5, date(2025, 1, 2)]],
    )
    (record,) = load_records(data, COLUMNS)
    assert (record.row, record.values) == (3, {"name": "7", "rate": 0.5, "due": date(2025, 1, 2)})
    assert load_table(data, sheet="cover").headers == ("Name", "Ann")
    with pytest.raises(Problem, match="Cover, Data"):
        load_table(data, sheet="Other")


def test_merged_cells_in_header_and_body():
    rows = [["Name", "Scores"], [None, "S", "O"], ["Pump", 1, 2], [None, 3, 4]]
    table = load_table(xlsx(merge=["A1:A2", "B1:C1", "A3:A4"], Data=rows))
    assert (table.headers, table.groups) == (("Name", "S", "O"), ("", "Scores", "Scores"))
    assert table.rows == ((3, ("Pump", 1, 2)), (4, ("Pump", 3, 4)))


def test_errors_and_uncalculated_formulas_are_not_taken_for_blanks():
    with pytest.raises(BadCells) as caught:
        load_records(xlsx(Data=[["name", "rate"], ["a", "#DIV/0!"], ["b", "=1+1"]]), COLUMNS)
    first, second = (str(error.cause) for error in caught.value.errors)
    assert "#DIV/0!" in first
    assert "formula without a result" in second


@pytest.mark.parametrize("corner", ["XFD1048576", "Z500000"])
def test_a_sparse_giant_sheet_is_refused(corner):
    with pytest.raises(Problem, match="stray cells"):
        read_workbook(xlsx(cells={corner: 1}, Data=[["name"]]))


def test_a_damaged_file_is_read_rightly_or_refused():
    data = xlsx(Data=[["name", "rate"], ["a", 1]])
    generator = random.Random(1)
    for _ in range(20):
        start = generator.randrange(4, len(data))
        try:
            (record,) = load_records(data[:start] + generator.randbytes(8) + data[start + 8 :], COLUMNS)
        except Problem:
            continue
        assert record["rate"] == 1
    for broken in (data[:500], b"\xd0\xcf\x11\xe0" + bytes(600)):
        with pytest.raises(Problem, match="damaged"):
            read_workbook(broken)


def test_an_ods_file_with_a_password_is_not_called_damaged():
    entry = "<manifest:file-entry><manifest:encryption-data/></manifest:file-entry>"
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w") as package:
        package.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        package.writestr("META-INF/manifest.xml", f"<manifest:manifest>{entry}</manifest:manifest>")
        package.writestr("content.xml", bytes(range(256)))
    with pytest.raises(Problem, match="password"):
        read_workbook(content.getvalue())


def test_an_xls_file_with_a_password_is_not_called_damaged():
    # The record after the workbook's first becomes FILEPASS, which announces the encryption.
    data = xls().replace(bytes.fromhex("e1000200b004"), bytes.fromhex("2f0002000100"), 1)
    with pytest.raises(Problem, match="password"):
        read_workbook(data)


def test_an_xlsx_file_with_a_password_is_not_called_damaged():
    # Excel wraps it in a compound file, as a stream of this name. An entry has 64 bytes, then their length.
    def entry(name):
        return name.encode("utf-16-le").ljust(64, b"\0") + bytes([2 * len(name) + 2])

    with pytest.raises(Problem, match="password"):
        read_workbook(xls().replace(entry("Workbook"), entry("EncryptedPackage")))


def xls(error=None):
    workbook = xlwt.Workbook()
    sheet = workbook.add_sheet("Data")
    for index, header in enumerate(["name", "rate", "due"]):
        sheet.write(1, index, header)
    sheet.write_merge(2, 3, 0, 0, "車門")
    sheet.write(2, 1, 2.5e-6)
    sheet.write(2, 2, date(2025, 1, 2), xlwt.easyxf(num_format_str="DD/MM/YYYY"))
    sheet.write(3, 2, "2025-03-04")
    if error:
        sheet.row(3).set_cell_error(1, error)
    output = io.BytesIO()
    workbook.save(output)
    return output.getvalue()


def test_xls():
    assert [(record.row, *record.values.values()) for record in load_records(xls(), COLUMNS)] == [
        (3, "車門", 2.5e-6, date(2025, 1, 2)),
        (4, "車門", None, date(2025, 3, 4)),
    ]


def ods(rate):
    def text(value):
        return f'<table:table-cell office:value-type="string"><text:p>{value}</text:p></table:table-cell>'

    spaces = " ".join(
        f'xmlns:{n}="urn:oasis:names:tc:opendocument:xmlns:{n}:1.0"' for n in ("office", "table", "text")
    )
    spaces += ' xmlns:calcext="urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0"'
    content = (
        f'<office:document-content {spaces}><office:body><office:spreadsheet><table:table table:name="Data">'
        '<table:table-row table:number-rows-repeated="2"><table:table-cell/></table:table-row>'
        f"<table:table-row>{text('name')}{text('rate')}</table:table-row>"
        f"<table:table-row>{text('Pump')}{rate}</table:table-row>"
        "</table:table></office:spreadsheet></office:body></office:document-content>"
    )
    output = io.BytesIO()
    with zipfile.ZipFile(output, "w") as package:
        package.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        package.writestr("META-INF/manifest.xml", "<manifest/>")
        package.writestr("content.xml", content)
    return output.getvalue()


def ods_error(stored):
    mark = 'calcext:value-type="error"'
    return ods(f"<table:table-cell {stored} {mark}><text:p>#DIV/0!</text:p></table:table-cell>")


def test_ods():
    data = ods('<table:table-cell office:value-type="percentage" office:value="0.25"/>')
    (record,) = load_records(data, COLUMNS)
    assert (record.row, record["name"], record["rate"]) == (4, "Pump", 0.25)


@pytest.mark.parametrize(
    "data",
    [
        xls("#DIV/0!"),
        ods_error('office:value-type="string" office:string-value=""'),
        ods_error('office:value-type="float" office:value="0"'),
    ],
    ids=["xls", "ods as empty text", "ods as zero"],
)
def test_errors_in_xls_and_ods_are_not_taken_for_blanks_or_zeros(data):
    with pytest.raises(BadCells, match=r"Row 4, column B \(rate\): “#DIV/0!”"):
        load_records(data, COLUMNS)


def test_a_public_header_is_found_under_its_title_and_notes():
    table = load_table(public("fmea/ventilator.xlsx"))
    assert (table.header_row, len(table.rows), table.titles[2]) == (5, 35, "Motor alarm (Sparta0 model)")


def test_indentation_stays_in_the_raw_cell_and_out_of_its_value():
    workbook, styled = openpyxl.Workbook(), io.BytesIO()
    for row in (["name", "rate"], ["Pump", 1], ["Seal", 2]):
        workbook.active.append(row)
    workbook.active["A3"].alignment = openpyxl.styles.Alignment(indent=2)
    workbook.save(styled)
    for data in (styled.getvalue(), b'name,rate\n "Pump",1\n    Seal, 2'):
        assert [row.cells[0] for row in load_table(data).rows] == ["Pump", "    Seal"]
        assert [record["name"] for record in load_records(data, COLUMNS)] == ["Pump", "Seal"]
