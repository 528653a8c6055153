"""A look inside a zipped spreadsheet: its unpacked size, and the cells that calamine would pass off as empty.

Those are errors such as #DIV/0! and formulas that were never calculated. Read as blank, they would take a
default.
"""

import html
import io
import posixpath
import re
from itertools import product
from zipfile import ZipFile

from defusedxml.ElementTree import fromstring, iterparse

from . import limits

Faults = dict[tuple[int, int], str]  # Text by row number and column index.

ERROR_CELL = re.compile(rb'<c ([^<>]*?\bt="e"[^<>]*)(?<!/)>(?:<f[^<>]*/>|<f[^<>]*>[^<]*</f>)?<v>([^<]*)</v>')
UNCALCULATED_CELL = re.compile(rb"<c ([^<>]*)><f[^<>]*(?:/>|>([^<]*)</f>)(?:<v ?/>|<v></v>)?</c>")
REFERENCE = re.compile(rb'\br="([A-Z]{1,3})(\d{1,7})"')
TABLE = "{urn:oasis:names:tc:opendocument:xmlns:table:1.0}"
VALUE_TYPE = "{urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0}value-type"


def inspect_package(data: bytes) -> dict[str, Faults]:
    """The faulty cells of each sheet of an XLSX or ODS file, by its name."""
    with ZipFile(io.BytesIO(data)) as package:
        limits.check_unpacked(sum(member.file_size for member in package.infolist()))
        if "content.xml" in package.namelist():
            return _ods_faults(package.read("content.xml"))
        return {name: _faults(package.read(path)) for name, path in _sheet_paths(package).items()}


def _sheet_paths(package: ZipFile) -> dict[str, str]:
    members = set(package.namelist())
    if not {"xl/workbook.xml", "xl/_rels/workbook.xml.rels"} <= members:
        return {}
    targets = {
        link.get("Id"): posixpath.normpath(posixpath.join("/xl", link.get("Target", ""))).lstrip("/")
        for link in fromstring(package.read("xl/_rels/workbook.xml.rels"))
    }
    names = {
        targets.get(value): sheet.get("name")
        for sheet in fromstring(package.read("xl/workbook.xml")).iterfind(".//{*}sheet")
        for key, value in sheet.items()
        if key.endswith("}id")
    }
    return {name: path for path, name in names.items() if path in members}


def _faults(xml: bytes) -> Faults:
    found = ERROR_CELL.findall(xml) if b't="e"' in xml else []
    if b"<f" in xml:
        # A formula whose result is empty text is marked t="str", and is truly blank.
        found += [(tag, b"=" + text) for tag, text in UNCALCULATED_CELL.findall(xml) if b't="str"' not in tag]
    faults = {}
    for tag, text in found:
        if reference := REFERENCE.search(tag):
            column = sum((letter - 64) * 26**power for power, letter in enumerate(reversed(reference[1])))
            faults[int(reference[2]), column - 1] = html.unescape(text.decode("utf-8", "replace"))
    return faults


def _ods_faults(xml: bytes) -> dict[str, Faults]:
    """LibreOffice saves an error as empty text or as 0, with a mark of its own beside it."""
    if b'value-type="error"' not in xml:
        return {}
    sheets: dict[str, Faults] = {}
    faults: Faults = {}
    number = 1
    for _, element in iterparse(io.BytesIO(xml)):
        if element.tag == f"{TABLE}table":
            sheets[element.get(f"{TABLE}name")], faults, number = faults, {}, 1
        elif element.tag == f"{TABLE}table-row":
            height, index = int(element.get(f"{TABLE}number-rows-repeated", 1)), 0
            for cell in element:
                width = int(cell.get(f"{TABLE}number-columns-repeated", 1))
                if cell.get(VALUE_TYPE) == "error":
                    if len(faults) + height * width > limits.MAX_CELLS:
                        raise limits.too_wide(number + height - 1, index + width)
                    places = product(range(number, number + height), range(index, index + width))
                    faults |= dict.fromkeys(places, cell.findtext("{*}p") or "#N/A")
                index += width
            number += height
            element.clear()
    return sheets
