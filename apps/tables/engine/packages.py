"""A look inside a zipped spreadsheet: what it would unpack to, and what calamine would not tell.

That is indentation, and the cells that it passes off as empty: errors such as #DIV/0!, and formulas that were
never calculated. Read as blank, they would take a default.
"""

import html
import io
import posixpath
import re
from itertools import product
from zipfile import ZIP_DEFLATED, ZIP_STORED, ZipFile, ZipInfo

from defusedxml.ElementTree import fromstring, iterparse

from apps.problems import Problem

from . import limits
from .spreadsheets import damaged

Faults = dict[tuple[int, int], str]  # Text by row number and column index.
Indents = dict[tuple[int, int], int]  # Steps of indentation, likewise.

ERROR_CELL = re.compile(
    rb'<c (?=[^<>]*\bt="e")([^<>]*+)(?<!/)>(?:<f[^<>]*/>|<f[^<>]*>[^<]*</f>)?<v>([^<]*)</v>'
)
UNCALCULATED_CELL = re.compile(rb"<c ([^<>]*+)><f[^<>]*(?:/>|>([^<]*)</f>)(?:<v ?/>|<v></v>)?</c>")
REFERENCE = re.compile(rb'\br="([A-Z]{1,3})(\d{1,7})"')
STYLED_CELL = re.compile(rb'<c r="\w{2,10}" s="(\d{1,5})"')
INDENT = re.compile(rb' indent="([1-9]|1[0-5])"')
MOST_STYLES = 65_535
TABLE = "{urn:oasis:names:tc:opendocument:xmlns:table:1.0}"
VALUE_TYPE = "{urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0}value-type"


def unpacked_size(data: bytes) -> int:
    with ZipFile(io.BytesIO(data)) as package:
        size = sum(member.file_size for member in package.infolist())
    limits.check_unpacked(size)
    return size


def inspect_package(data: bytes) -> tuple[dict[str, Faults], dict[str, Indents]]:
    """Those of each sheet of an XLSX or ODS file, by its name."""
    with ZipFile(io.BytesIO(data)) as package:
        members = {member.filename: _unpack(package, member) for member in package.infolist()}
    if any(b"<!ENTITY" in content for name, content in members.items() if name.endswith((".xml", ".rels"))):
        raise Problem("The file defines XML entities, which are not read.")
    if "content.xml" in members:
        return _ods_faults(members["content.xml"]), {}
    if sum(content.count(b"mergeCell ") for content in members.values()) > limits.MAX_MERGES:
        raise Problem("The file has more than %(limit)s merged ranges.", limit=f"{limits.MAX_MERGES:,}")
    sheets = {name: members[path] for path, name in _sheet_names(members).items()}
    steps = _indented_styles(members.get("xl/styles.xml", b""))
    return (
        {name: _faults(xml) for name, xml in sheets.items()},
        {name: _indents(xml, steps) for name, xml in sheets.items() if steps},
    )


def _unpack(package: ZipFile, member: ZipInfo) -> bytes:
    """No further than its declared size, where a member that hides more fails its checksum."""
    if member.compress_type not in (ZIP_STORED, ZIP_DEFLATED):  # The others unpack without a bound.
        raise damaged()
    with package.open(member) as stream:
        return stream.read(member.file_size + 1)


def _sheet_names(members: dict[str, bytes]) -> dict[str, str]:
    """By the member that holds the sheet."""
    workbook, links = members.get("xl/workbook.xml", b""), members.get("xl/_rels/workbook.xml.rels", b"")
    if not (workbook and links):
        return {}
    if workbook.count(b"<") + links.count(b"<") > limits.MAX_ELEMENTS:
        raise damaged()
    targets = {
        link.get("Id"): posixpath.normpath(posixpath.join("/xl", link.get("Target", ""))).lstrip("/")
        for link in fromstring(links)
    }
    sheets = [
        (targets[value], sheet.get("name"))
        for sheet in fromstring(workbook).iterfind(".//{*}sheet")
        for key, value in sheet.items()
        if key.endswith("}id") and targets.get(value) in members
    ]
    if len(dict(sheets)) < len(sheets):  # One member would be read over and over.
        raise damaged()
    return dict(sheets)


def _faults(xml: bytes) -> Faults:
    found = ERROR_CELL.findall(xml) if b't="e"' in xml else []
    if b"<f" in xml:
        # A formula whose result is empty text is marked t="str", and is truly blank.
        found += [(tag, b"=" + text) for tag, text in UNCALCULATED_CELL.findall(xml) if b't="str"' not in tag]
    return {
        place: html.unescape(text.decode("utf-8", "replace")) for tag, text in found if (place := _place(tag))
    }


def _place(tag: bytes) -> tuple[int, int] | None:
    if not (reference := REFERENCE.search(tag)):
        return None
    column = sum((letter - 64) * 26**power for power, letter in enumerate(reversed(reference[1])))
    return int(reference[2]), column - 1


def _indented_styles(xml: bytes) -> dict[bytes, int]:
    styles = xml.partition(b"<cellXfs")[2].partition(b"</cellXfs>")[0].split(b"<xf ", MOST_STYLES)[1:]
    return {b"%d" % n: int(indent[1]) for n, text in enumerate(styles) if (indent := INDENT.search(text))}


def _indents(xml: bytes, steps: dict[bytes, int]) -> Indents:
    cells = (cell for cell in STYLED_CELL.finditer(xml) if cell[1] in steps)
    return {place: steps[cell[1]] for cell in cells if (place := _place(cell[0]))}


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
                    if len(faults) + height * width > limits.MAX_ELEMENTS:
                        raise Problem("More than %(limit)s cells are bad.", limit=f"{limits.MAX_ELEMENTS:,}")
                    places = product(range(number, number + height), range(index, index + width))
                    faults |= dict.fromkeys(places, cell.findtext("{*}p") or "#N/A")
                index += width
            number += height
            element.clear()
    return sheets
