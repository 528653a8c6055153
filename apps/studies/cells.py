"""How the cells of a result table are shown, sorted and exported."""

import math
from dataclasses import dataclass
from datetime import date, datetime
from decimal import Decimal
from html import escape
from numbers import Integral, Real
from typing import Any

from django.utils import timezone
from django.utils.html import format_html
from django.utils.safestring import SafeString
from django.utils.translation import gettext

from apps.studies.blocks import Badge, Heading, Link, Table
from apps.studies.wording import MISSING, as_estimate, estimate_parts, format_number

#: Dates and codes read badly when broken over two lines.
LONGEST_UNBROKEN = 16


@dataclass(frozen=True)
class Cell:
    text: str
    numbers: tuple[float, ...] = ()  #: At full precision: a value alone, or with its interval's ends.
    interval: str = ""
    url: str = ""
    tone: str = ""
    among_numbers: bool = False

    @property
    def value(self) -> Any:
        """For a spreadsheet, at full precision. An estimate is a list of three."""
        if self.numbers:
            return self.numbers[0] if len(self.numbers) == 1 else list(self.numbers)
        return None if self.text == MISSING else self.text

    @property
    def html(self) -> SafeString:
        # Built here, since a template is slow over the many cells of a large table. So is `format_html`
        # over their numbers.
        if self.numbers:
            data = " ".join(map(repr, self.numbers)).replace("inf", "Infinity")
            interval = f' <span class="interval">{escape(self.interval)}</span>' if self.interval else ""
            text = escape(self.text)
            return SafeString(f'<td class="number" data-numbers="{escape(data)}">{text}{interval}</td>')
        style = "short" if len(self.text) <= LONGEST_UNBROKEN else "long"
        if self.text == MISSING:
            style = "missing number" if self.among_numbers else "missing"
        if self.url:
            return format_html('<td class="{}"><a href="{}">{}</a></td>', style, self.url, self.text)
        if self.tone:
            return format_html('<td><span class="tag tag-{}">{}</span></td>', self.tone, self.text)
        return format_html('<td class="{}">{}</td>', style, self.text)


def to_cell(value: Any, digits: int, decimals: int | None = None) -> Cell:
    if value is None or (isinstance(value, float) and math.isnan(value)):
        return Cell(MISSING)
    if isinstance(value, bool):
        return Cell(gettext("Yes") if value else gettext("No"))
    if isinstance(value, Real | Decimal) or value in ("inf", "-inf"):
        number = int(value) if isinstance(value, Integral) else float(value)
        if decimals is not None and math.isfinite(number):
            return Cell(f"{number:z,.{decimals}f}", (number,))
        return Cell(format_number(number, digits), (number,))
    if estimate := as_estimate(value):
        text, interval = estimate_parts(estimate, digits)
        return Cell(text, (float(estimate.value), float(estimate.low), float(estimate.high)), interval)
    if isinstance(value, Link):
        return Cell(str(value.text), url=value.url)
    if isinstance(value, Badge):
        return Cell(str(value.text), tone=value.tone)
    if isinstance(value, datetime):
        return Cell(f"{timezone.localtime(value):%Y-%m-%d %H:%M}")
    return Cell(value.isoformat() if isinstance(value, date) else str(value))


def lay_out(table: Table) -> tuple[list[tuple[Heading, bool]], list[list[Cell]]]:
    """Each heading with whether its column holds numbers, and the rows as cells."""
    headings = [heading if isinstance(heading, Heading) else Heading(heading) for heading in table.headings]
    rows = [
        [to_cell(value, each.digits, each.decimals) for value, each in zip(row, headings, strict=True)]
        for row in table.rows
    ]
    numeric = [any(row[index].numbers for row in rows) for index in range(len(headings))]
    blank, blank_number = Cell(MISSING), Cell(MISSING, among_numbers=True)
    return list(zip(headings, numeric, strict=True)), [
        [
            blank_number if is_numeric and cell == blank else cell
            for cell, is_numeric in zip(row, numeric, strict=True)
        ]
        for row in rows
    ]


def spread_estimates(headings: list[str], rows: list[list[Any]]) -> tuple[list[str], list[list[Any]]]:
    """Makes three columns of each that holds an estimate, as [value, low, high]."""
    wide = [any(isinstance(row[index], list) for row in rows) for index in range(len(headings))]
    ends = (gettext("%(name)s, low"), gettext("%(name)s, high"))

    def spread(value: Any, is_wide: bool) -> list[Any]:
        return value if isinstance(value, list) else [value, None, None] if is_wide else [value]

    return [
        text
        for heading, is_wide in zip(headings, wide, strict=True)
        for text in (heading, *(end % {"name": heading} for end in ends if is_wide))
    ], [[part for pair in zip(row, wide, strict=True) for part in spread(*pair)] for row in rows]
