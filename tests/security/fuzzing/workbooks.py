"""Small workbooks that use all that the readers look at, and changes to what is inside them."""

import io
import re
import struct
import zipfile
from datetime import date, datetime, timedelta
from functools import cache

import openpyxl
import xlwt
from openpyxl.styles import Alignment
from openpyxl.utils.datetime import CALENDAR_MAC_1904, CALENDAR_WINDOWS_1900

from tests.security import bad_files
from tests.security.fuzzing.mutating import mutated_bytes, mutated_text

TITLES = ["Code", "Name", "MTBF (h)", "Count", "Due", "Done", "Level"]
VALUES = [
    *("1", "9", "E", "A", "e", "s", "b", "d", "n", ":", "-", "1e15", "str", "inlineStr", "60", "2958466"),
    *("XFD", "1048576", "4294967296", "255", "8", "_x0000_", "_xD800_", "&#1;", "&#xFFFF;", "[h]", "yyyy"),
    *("float", "date", "time", "boolean", "string", "error", "percentage", "PT", "P9999999999D", "T25:61"),
]
#: Text and attributes' values, but no namespace.
VALUE = re.compile(r'(="(?!http|urn)|>(?=[^<]))([^"<]*)')
ATTRIBUTE = re.compile(r' (?!xmlns)[\w:-]+="[^"]*"')
ELEMENT = re.compile(r"(?=(<[\w:-]+[^<>]*/>|<([\w:-]+)\b[^<>]*>.*?</\2>))", re.DOTALL)
XLS_START = 512


def members_of(content):
    with zipfile.ZipFile(io.BytesIO(content)) as package:
        return {name: package.read(name) for name in package.namelist()}


def _xlsx(epoch):
    book, content = openpyxl.Workbook(), io.BytesIO()
    sheet, book.epoch = book.active, epoch
    sheet.append(TITLES)
    sheet.append(["P1", "車門", 1234.5, 2, date(2025, 1, 31), True, "Low"])
    sheet.append(["P2", None, 0.25, None, datetime(1999, 12, 31, 23, 59)])
    sheet.append(["P3", timedelta(hours=30)])
    sheet.merge_cells("B2:B3")
    sheet["A3"].alignment, sheet["C3"].number_format = Alignment(indent=2), "0%"
    sheet.row_dimensions.group(3, 4)
    notes = book.create_sheet("Notes")
    notes.append(["=1/4", "#DIV/0!"])
    notes.sheet_state = "hidden"
    book.save(content)
    members = members_of(content.getvalue())
    return bad_files.zipped(
        {name: members[name] for name in members if not re.search("theme|docProps", name)}
    )


def _ods():
    def cell(kind, attribute, value):
        return f'<table:table-cell office:value-type="{kind}" office:{attribute}="{value}"/>'

    text, row = bad_files.ods_cell, bad_files.ods_row
    first = [
        *(text("P1"), text('A<text:s text:c="2"/>pump', 'table:number-rows-spanned="2"')),
        *(cell("percentage", "value", 0.5), bad_files.ods_number(2)),
        *(cell("date", "date-value", "2025-01-31T10:30:00"), cell("boolean", "boolean-value", "true")),
    ]
    second = text("P2", 'table:style-name="in"') + "<table:covered-table-cell/>" + bad_files.ods_number(1e-6)
    third = text("P3") + cell("time", "time-value", "PT10H30M00S")
    blanks = '<table:table-cell table:number-columns-repeated="3"/>'
    group = f"<table:table-row-group>{row(second)}{row(third + blanks, 2)}</table:table-row-group>"
    members = bad_files.ods_members(row("".join(first)) + group)
    odf = "urn:oasis:names:tc:opendocument:xmlns"
    styles = (
        f'<office:automatic-styles xmlns:style="{odf}:style:1.0" xmlns:fo="{odf}:xsl-fo-compatible:1.0">'
        '<style:style style:name="in" style:family="table-cell" style:parent-style-name="out"/>'
        '<style:style style:name="out" style:family="table-cell">'
        '<style:paragraph-properties fo:margin-left="0.35cm"/></style:style></office:automatic-styles>'
    )
    header = "".join(map(text, TITLES[3:]))
    content = members["content.xml"].replace("<office:body>", f"{styles}<office:body>")
    members["content.xml"] = content.replace("</table:table-row>", f"{header}</table:table-row>", 1)
    return bad_files.zipped(members)


def _xls():
    book, content = xlwt.Workbook(), io.BytesIO()
    sheet = book.add_sheet("Data")
    for number, row in enumerate([TITLES, ["P1", "車門", 2.5e-6, 2], ["P2"]]):
        for column, value in enumerate(row):
            sheet.write(number, column, value, xlwt.easyxf(f"align: indent {number}"))
    sheet.write(1, 4, date(2025, 1, 31), xlwt.easyxf(num_format_str="yyyy-mm-dd"))
    sheet.write_merge(1, 2, 5, 5, True)
    sheet.row(2).level = 1
    book.add_sheet("Notes").row(0).set_cell_error(0, "#DIV/0!")
    book.save(content)
    return content.getvalue()


@cache
def workbooks():
    merges = '<mergeCells><mergeCell ref="A2:A3"/></mergeCells>'
    error = '<row r="4"><c r="A4" t="e"><f>1/0</f><v>#DIV/0!</v></c><c r="B4"><f>1</f></c></row>'
    cells = bad_files.ods_cell("#N/A", bad_files.ERROR) + bad_files.ods_cell("x") + bad_files.ods_number(2)
    faulty = (
        bad_files.xlsx(bad_files.xlsx_row(5) * 2 + error, merges),
        bad_files.ods(bad_files.ods_row(cells, 2)),
    )
    return [_xlsx(CALENDAR_WINDOWS_1900), _xlsx(CALENDAR_MAC_1904), _ods(), _xls(), *faulty]


def _mutated_part(xml, chance):
    """As text, since calamine would not know a tag under the new prefix that a parser gives it."""
    for _ in range(chance.choice([1, 1, 2, 3])):
        pattern = chance.choice([VALUE, VALUE, VALUE, ATTRIBUTE, ELEMENT])
        if not (places := list(pattern.finditer(xml))):
            break
        found, other = chance.choice(places), chance.choice(places)
        if pattern is VALUE:
            value = chance.choice([mutated_text(found[2], chance, VALUES), chance.choice(VALUES), other[2]])
            span, new = found.span(2), re.sub('[<"\r\x85]|&(?!#\\w+;)', "", value)
        elif pattern is ATTRIBUTE:
            span, new = found.span(), chance.choice(["", other[0], found[0] + other[0]])
        else:
            span, new = found.span(1), chance.choice(["", other[1], found[1] * 2, found[1] + other[1]])
        xml = xml[: span[0]] + new + xml[span[1] :]
    return xml


def _mutated_record(data, chance):
    """Changes bytes within one record of an XLS file, most of which is padding."""
    records, at = [], XLS_START
    while (header := struct.unpack_from("<HH", data, at))[0]:
        records.append((at + 4, at + 4 + header[1]))
        at = records[-1][1]
    start, end = chance.choice(chance.choice([records, records[-50:]]))
    changed = mutated_bytes(data[start:end], chance).ljust(end - start, b"\0")[: end - start]
    return data[:start] + changed + data[end:]


def mutated_workbook(data, chance):
    if chance.random() < 0.05:
        return mutated_bytes(data, chance)
    if not data.startswith(b"PK"):
        return _mutated_record(data, chance)
    members = members_of(data)
    cells = [name for name in members if re.search(r"sheet1|content\.xml", name)]
    name = chance.choice(chance.choice([cells, cells, list(members)]))
    members[name] = _mutated_part(members[name].decode(), chance)
    return bad_files.zipped(members)
