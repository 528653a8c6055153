"""What calamine does not tell of an ODS file: its errors, indentation, merged cells and grouped rows."""

import io
import re
from collections.abc import Iterator, Mapping
from itertools import product
from typing import Any

from defusedxml.ElementTree import iterparse

from apps.problems import Problem

from . import limits
from .cells import Details, Merge

ODF = "urn:oasis:names:tc:opendocument:xmlns"
OFFICE, STYLE, TABLE = (f"{{{ODF}:{name}:1.0}}" for name in ("office", "style", "table"))
MARGIN = f"{{{ODF}:xsl-fo-compatible:1.0}}margin-left"
VALUE_TYPE = "{urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0}value-type"
LENGTH = re.compile(r"(\d{0,6}\.?\d{1,20})(cm|mm|in|pt|pc|px)")
POINTS = {"cm": 72 / 2.54, "mm": 72 / 25.4, "in": 72, "pt": 1, "pc": 12, "px": 0.75}
SPANNED = re.compile(rb'-spanned="(?!1")')
DEEPEST = 50  # Of indentation, and of styles that inherit from each other.


def inspect_ods(content: bytes, styles: bytes) -> dict[str, Details]:
    """By sheet. The cells are walked only if there is something to find."""
    steps = _indented_styles(styles, content)
    grouped = b"table-row-group" in content
    if not (steps or grouped or b'value-type="error"' in content or SPANNED.search(content)):
        return {}
    sheets: dict[str, Details] = {}
    details, number, groups = Details(), 1, 0
    column_styles: list[str] = []
    for event, element in iterparse(io.BytesIO(content), ("start", "end") if grouped else ("end",)):
        if element.tag == f"{TABLE}table-row-group":
            groups += 1 if event == "start" else -1
        elif event == "start":
            continue
        elif element.tag == f"{TABLE}table":
            sheets[element.get(f"{TABLE}name")] = details
            details, number, column_styles = Details(), 1, []
        elif element.tag == f"{TABLE}table-column":
            width = min(_count(element, "columns-repeated"), limits.MAX_COLUMNS - len(column_styles))
            column_styles += [element.get(f"{TABLE}default-cell-style-name", "")] * width
        elif element.tag == f"{TABLE}table-row":
            _inspect_row(element, number, column_styles, steps, details)
            numbers = range(number, number := number + _count(element, "rows-repeated"))
            # A group may run to the sheet's end, over a million empty rows.
            if groups and any(cell.get(f"{OFFICE}value-type") for cell in element):
                limits.check_extent(number - 1, 1)
                details.folds.update(dict.fromkeys(numbers, groups))
            element.clear()
    return sheets


def _count(element: Any, what: str) -> int:
    return int(element.get(f"{TABLE}number-{what}", 1))


def _inspect_row(
    row: Any, number: int, column_styles: list[str], steps: Mapping[str, int], details: Details
) -> None:
    numbers, start = range(number, number + _count(row, "rows-repeated")), 0
    for cell in row:
        indexes = range(start, start := start + _count(cell, "columns-repeated"))
        # LibreOffice saves an error as empty text or as 0, with a mark of its own beside it.
        if cell.get(VALUE_TYPE) == "error":
            if len(details.faults) + len(numbers) * len(indexes) > limits.MAX_ELEMENTS:
                raise Problem("More than %(limit)s cells are bad.", limit=f"{limits.MAX_ELEMENTS:,}")
            details.faults.update(dict.fromkeys(product(numbers, indexes), cell.findtext("{*}p") or "#N/A"))
        elif steps and cell.get(f"{OFFICE}value-type") == "string":
            limits.check_extent(numbers.stop - 1, indexes.stop)
            own = cell.get(f"{TABLE}style-name") or row.get(f"{TABLE}default-cell-style-name")
            for index in indexes:
                if step := steps.get(own or "".join(column_styles[index : index + 1])):
                    details.indents.update(dict.fromkeys(product(numbers, [index]), step))
        height, width = _count(cell, "rows-spanned"), _count(cell, "columns-spanned")
        if height > 1 or width > 1:
            details.merges.append(
                Merge(number, indexes.start, number + height - 1, indexes.start + width - 1)
            )
            limits.check_merges(len(details.merges))


def _indented_styles(*parts: bytes) -> dict[str, int]:
    """The steps of each. An indent is a length here, so every wider one is taken for one step more."""
    parents, margins = {}, {}
    for style in (style for xml in parts if xml for style in _cell_styles(xml)):
        name = style.get(f"{STYLE}name")
        parents[name] = style.get(f"{STYLE}parent-style-name")
        paragraph = style.find(f"{STYLE}paragraph-properties")
        if paragraph is not None and (length := LENGTH.fullmatch(paragraph.get(MARGIN, ""))):
            margins[name] = round(float(length[1]) * POINTS[length[2]])

    def margin(name: str) -> int:
        for _ in range(DEEPEST):
            if name not in margins:
                name = parents.get(name, "")
        return margins.get(name, 0)

    steps = {width: min(step, DEEPEST) for step, width in enumerate(sorted({0, *margins.values()}))}
    return {name: step for name in parents if (step := steps[margin(name)])}


def _cell_styles(xml: bytes) -> Iterator[Any]:
    """They all stand before the first row."""
    for _, element in iterparse(io.BytesIO(xml)):
        if element.tag == f"{TABLE}table-row":
            return
        if element.tag == f"{STYLE}style" and element.get(f"{STYLE}family") == "table-cell":
            yield element
