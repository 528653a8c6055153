"""A look inside a zipped spreadsheet: what it would unpack to, and what calamine would not tell."""

import html
import io
import posixpath
import re
from zipfile import ZIP_DEFLATED, ZIP_STORED, ZipFile, ZipInfo

from defusedxml.ElementTree import fromstring

from apps.problems import Problem

from . import limits
from .cells import Details
from .open_document import inspect_ods
from .spreadsheets import damaged, protected

ERROR_CELL = re.compile(
    rb'<c (?=[^<>]*\bt="e")([^<>]*+)(?<!/)>(?:<f[^<>]*/>|<f[^<>]*>[^<]*</f>)?<v>([^<]*)</v>'
)
UNCALCULATED_CELL = re.compile(rb"<c ([^<>]*+)><f[^<>]*(?:/>|>([^<]*)</f>)(?:<v ?/>|<v></v>)?</c>")
REFERENCE = re.compile(rb'\br="([A-Z]{1,3})(\d{1,7})"')
STYLED_CELL = re.compile(rb'<c r="\w{2,10}" s="(\d{1,5})"')
INDENT = re.compile(rb' indent="([1-9]|1[0-5])"')
FOLDED_ROW = re.compile(rb'<(?:\w{1,9}:)?row (?=[^<>]*?\boutlineLevel="([1-9])")[^<>]*?\br="(\d{1,7})"')
MOST_STYLES = 65_535


def unpacked_size(data: bytes) -> int:
    with ZipFile(io.BytesIO(data)) as package:
        size = sum(member.file_size for member in package.infolist())
    limits.check_unpacked(size)
    return size


def inspect_package(data: bytes) -> dict[str, Details]:
    """Those of each sheet of an XLSX or ODS file, by its name."""
    with ZipFile(io.BytesIO(data)) as package:
        members = {member.filename: _unpack(package, member) for member in package.infolist()}
    if any(b"<!ENTITY" in content for name, content in members.items() if name.endswith((".xml", ".rels"))):
        raise Problem("The file defines XML entities, which are not read.")
    if b":encryption-data" in members.get("META-INF/manifest.xml", b""):
        raise protected()
    if "content.xml" in members:
        return inspect_ods(members["content.xml"], members.get("styles.xml", b""))
    limits.check_merges(sum(content.count(b"mergeCell ") for content in members.values()))
    sheets = {name: members[path] for path, name in _sheet_names(members).items()}
    steps = _indented_styles(members.get("xl/styles.xml", b""))
    return {
        name: Details(_faults(xml), _indents(xml, steps) if steps else {}, folds=_folds(xml))
        for name, xml in sheets.items()
    }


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


def _faults(xml: bytes) -> dict[tuple[int, int], str]:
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


def _folds(xml: bytes) -> dict[int, int]:
    rows = FOLDED_ROW.finditer(xml) if b'outlineLevel="' in xml else ()
    return {int(row[2]): int(row[1]) for row in rows}


def _indented_styles(xml: bytes) -> dict[bytes, int]:
    styles = xml.partition(b"<cellXfs")[2].partition(b"</cellXfs>")[0].split(b"<xf ", MOST_STYLES)[1:]
    return {b"%d" % n: int(indent[1]) for n, text in enumerate(styles) if (indent := INDENT.search(text))}


def _indents(xml: bytes, steps: dict[bytes, int]) -> dict[tuple[int, int], int]:
    cells = (cell for cell in STYLED_CELL.finditer(xml) if cell[1] in steps)
    return {place: steps[cell[1]] for cell in cells if (place := _place(cell[0]))}
