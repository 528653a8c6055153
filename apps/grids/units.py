"""The units of a file's columns: where they may stand, how they are spelt, and what is assumed without."""

import re
from collections.abc import Sequence
from dataclasses import replace

from django.utils.translation import gettext

from apps.grids.columns import CURRENCY_SIGNS, Column, currency_signs
from apps.studies.models import Study
from apps.studies.time_field import HOURS
from apps.studies.wording import join_names
from apps.tables import engine as tables

COUNTS = ["x", "×", "pc", "pcs", "ea", "each", "off", "no", "nos", "unit", "units", "台", "個"]
MILLION_HOURS = [
    f"per {million} {unit}" for million in ("million", "1e6", "10^6") for unit in HOURS if HOURS[unit] == 1
]
RATE_UNITS = ("fpmh", "fit")
KNOWN_UNITS = {
    *(f"{per}{word}" for word in HOURS for per in ("", "/", "1/", "per ")),
    *(sign.casefold() for currency, signs in CURRENCY_SIGNS.items() for sign in (currency, *signs)),
    *(*COUNTS, *MILLION_HOURS, *RATE_UNITS, "%"),
}
WORD = re.compile(r"[^\W\d_]+")
BRACKETED = re.compile(r"[(\[]([^()\[\]]+)[)\]]$")


def ends_in_unit(text: str) -> bool:
    """Of time, or of a rate."""
    return any(word in HOURS or word in RATE_UNITS for word in WORD.findall(text[-80:].casefold())[-1:])


def with_units_in_headers(table: tables.Table, columns: Sequence[tables.Column]) -> tables.Table:
    return _with_units_from_above(_with_units_from_below(table), columns)


def _with_units_from_above(table: tables.Table, columns: Sequence[tables.Column]) -> tables.Table:
    """Such as "Reliability (years)" over "MTBF"."""
    measured = {
        tables.normalise_header(spelling)
        for column in columns
        if column.measure in ("time", "rate")
        for spelling in column.spellings
    }

    def joined(group: str, header: str) -> str:
        if tables.normalise_header(header) not in measured or ends_in_unit(header) or not ends_in_unit(group):
            return header
        return f"{header} ({bracketed[1] if (bracketed := BRACKETED.search(group)) else group})"

    return replace(table, headers=tuple(map(joined, table.groups, table.headers)))


def _with_units_from_below(table: tables.Table) -> tables.Table:
    """A row of units, in which a dash stands for none."""
    if not (table.header_row and table.rows):
        return table
    units = [tables.cell_text(cell).strip("()[]-– ") for cell in table.rows[0].cells]
    # A row of data has a name or a code.
    if units[0] or not {unit.casefold() for unit in units if unit} <= KNOWN_UNITS:
        return table
    headers = [
        f"{header} ({unit})" if unit else header for header, unit in zip(table.headers, units, strict=True)
    ]
    return replace(table, headers=tuple(headers), rows=table.rows[1:])


def assumed_units(table: tables.Table, headed: Sequence[tuple[str, Column]]) -> list[str]:
    """A bare "Lead time" is as often in weeks as in hours, and a bare "Failure rate" per million hours."""
    assumed = [
        f"“{header}” ({column.unit})"
        for header, column in headed
        if column.unit and (column.measure in ("time", "rate") or "/" in column.unit)
        if not ends_in_unit(header) and _has_bare_numbers(table, table.titles.index(header))
    ]
    note = gettext("Where the file gives no unit, these are assumed: %(units)s.")
    return [note % {"units": join_names(assumed)}] if assumed else []


def _has_bare_numbers(table: tables.Table, index: int) -> bool:
    texts = (tables.cell_text(row.cells[index]) for row in table.rows)
    return any(any(map(str.isdigit, text)) and not ends_in_unit(text) for text in texts)


def other_currencies(headed: Sequence[tuple[str, Column]], study: Study) -> list[str]:
    """A header matches whatever signs it has, so "Price ($)" is taken for a price in any currency."""
    ours = set("".join(currency_signs(study)))
    note = gettext("The amounts under “%(header)s” are taken to be in %(currency)s.")
    return [
        note % {"header": header, "currency": study.currency}
        for header, column in headed
        if study.currency and column.measure == "money"
        if tables.has_currency_sign(set(header) - ours)
    ]
