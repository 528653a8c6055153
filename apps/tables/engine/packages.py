"""A look inside a zipped spreadsheet before calamine's: what it would unpack to, and the cells that calamine
would pass off as empty.

Those are errors such as #DIV/0! and formulas that were never calculated. Read as blank, they would take a
default.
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

ERROR_CELL = re.compile(
    rb'<c (?=[^<>]*\bt="e")([^<>]*+)(?<!/)>(?:<f[^<>]*/>|<f[^<>]*>[^<]*</f>)?<v>([^<]*)</v>'
)
UNCALCULATED_CELL = re.compile(rb"<c ([^<>]*+)><f[^<>]*(?:/>|>([^<]*)</f>)(?:<v ?/>|<v></v>)?</c>")
REFERENCE = re.compile(rb'\br="([A-Z]{1,3})(\d{1,7})"')
TABLE = "{urn:oasis:names:tc:opendocument:xmlns:table:1.0}"
VALUE_TYPE = "{urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0}value-type"


def unpacked_size(data: bytes) -> int:
    with ZipFile(io.BytesIO(data)) as package:
        size = sum(member.file_size for member in package.infolist())
    limits.check_unpacked(size)
    return size


def inspect_package(data: bytes) -> dict[str, Faults]:
    """The faulty cells of each sheet of an XLSX or ODS file, by its name."""
    with ZipFile(io.BytesIO(data)) as package:
        members = {member.filename: _unpack(package, member) for member in package.infolist()}
    if any(b"<!ENTITY" in content for name, content in members.items() if name.endswith((".xml", ".rels"))):
        raise Problem("The file defines XML entities, which are not read.")
    if "content.xml" in members:
        return _ods_faults(members["content.xml"])
    if sum(content.count(b"mergeCell ") for content in members.values()) > limits.MAX_MERGES:
        raise Problem("The file has more than %(limit)s merged ranges.", limit=f"{limits.MAX_MERGES:,}")
    return {name: _faults(members[path]) for path, name in _sheet_names(members).items()}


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
                    if len(faults) + height * width > limits.MAX_ELEMENTS:
                        raise Problem("More than %(limit)s cells are bad.", limit=f"{limits.MAX_ELEMENTS:,}")
                    places = product(range(number, number + height), range(index, index + width))
                    faults |= dict.fromkeys(places, cell.findtext("{*}p") or "#N/A")
                index += width
            number += height
            element.clear()
    return sheets
