"""How a file gives rates, times and costs in units of its own: in or by the header, or in or by each cell."""

import re
from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import partial

from django.utils.translation import gettext_lazy as _

from apps.assets.models import Asset
from apps.grids.columns import CURRENCY_SIGNS, Column, currency_signs
from apps.grids.tidying import rewrite
from apps.studies.blocks import Words
from apps.studies.models.study import HOURS_PER_UNIT, Study
from apps.studies.time_field import HOURS
from apps.tables import engine as tables

MINUTE = 1 / 60
DAY, WEEK, MONTH, YEAR = (HOURS_PER_UNIT[unit] for unit in ("day", "week", "month", "year"))
#: The words for a unit of time, by its hours.
TIME_UNITS = {hours: [word for word in HOURS if HOURS[word] == hours] for hours in HOURS.values()}
COUNTS = ["x", "×", "pc", "pcs", "ea", "each", "off", "no", "nos", "unit", "units", "台", "個"]
TIME_WORDS = {
    "mtbf": [
        "MTBF",
        "MTTF",
        "mean time between failures",
        "mean time to failure",
        "est MTBF",
        "平均故障間隔",
    ],
    "scale": ["scale", "Weibull scale", "Weibull eta", "characteristic life", "eta", "η"],
    "repair_time": ["MTTR", "repair time", "mean repair time", "mean time to repair", "time to repair"],
    "lead_time": ["lead time", "delivery time", "delivery", "spare lead time", "spares lead time"],
}
AMOUNT = re.compile(r"\s*([^\d\s.,+-]{0,4})\s*(\d[\d.,]*)\s*([^\d\s.,]{0,8})\.?\s*")
#: Means the same with either decimal mark.
PLAIN_AMOUNT = re.compile(r"\d{1,15}([.,]\d{1,2})?")


WORD = re.compile(r"[^\W\d_]+")
BRACKETED = re.compile(r"[(\[]([^()\[\]]+)[)\]]$")
UNIT_HEADER = re.compile(r"(.*?)(?:units?|uom|單位)")
RATE_WORDS = ["rate", "lambda", "λ"]
#: The headers under which a number is taken to be in the study's unit.
WITHOUT_UNIT = {
    tables.normalise_header(word)
    for words in (*TIME_WORDS.values(), RATE_WORDS, ["failure rate"])
    for word in words
}


def _tidy(number: float) -> float:
    """3.31 per million hours is 3.31e-06 per hour, without the division's last stray digit."""
    return float(f"{number:.15g}")


def _rate(name: str, label: Words, hours: float, *units: str) -> Column:
    aliases = [
        f"{word} {unit}" for unit in units for word in ("", "failure rate", "failures", "rate", "lambda", "λ")
    ]
    return Column(
        name,
        label,
        "number",
        aliases=[alias for alias in aliases if len(alias.strip()) > 2],
        stands_for="failure_rate",
        convert=lambda rate, study: _tidy(rate * study.hours_per_unit / hours),
    )


def time_in_other_unit(name: str, label: Words, hours: float, stands_for: str, *words: str) -> Column:
    units = [f"{link}{unit}" for unit in TIME_UNITS[hours] for link in ("", "in ")]
    return Column(
        name,
        label,
        "number",
        aliases=[f"{word} {unit}" for word in words or TIME_WORDS[stands_for] for unit in units],
        stands_for=stands_for,
        convert=lambda time, study: _tidy(time * hours / study.hours_per_unit),
    )


#: Name, label, hours in the unit, and the field.
TIMES = [
    ("mtbf_hours", _("MTBF in hours"), 1, "mtbf"),
    ("mtbf_days", _("MTBF in days"), DAY, "mtbf"),
    ("mtbf_months", _("MTBF in months"), MONTH, "mtbf"),
    ("mtbf_years", _("MTBF in years"), YEAR, "mtbf"),
    ("scale_hours", _("scale in hours"), 1, "scale"),
    ("scale_days", _("scale in days"), DAY, "scale"),
    ("scale_years", _("scale in years"), YEAR, "scale"),
    ("repair_minutes", _("mean repair time in minutes"), MINUTE, "repair_time"),
    ("repair_hours", _("mean repair time in hours"), 1, "repair_time"),
    ("repair_days", _("mean repair time in days"), DAY, "repair_time"),
    ("lead_hours", _("lead time in hours"), 1, "lead_time"),
    ("lead_days", _("lead time in days"), DAY, "lead_time"),
    ("lead_weeks", _("lead time in weeks"), WEEK, "lead_time"),
    ("lead_months", _("lead time in months"), MONTH, "lead_time"),
]
MILLION_HOURS = [f"per {million} {unit}" for million in ("million", "1e6", "10^6") for unit in TIME_UNITS[1]]
IN_OTHER_UNITS = [
    _rate("per_million_hours", _("failures per million hours"), 1e6, "FPMH", *MILLION_HOURS),
    _rate("per_billion_hours", _("failures per billion hours (FIT)"), 1e9, "FIT", "per 1e9 h", "per 10^9 h"),
    _rate("per_hour", _("failures per hour"), 1, "per hour", "per h", "1/h"),
    _rate("per_year", _("failures per year"), YEAR, "per year", "per yr", "1/yr", "1/year", "per annum"),
    *(time_in_other_unit(*time) for time in TIMES),
]


def with_units_in_headers(table: tables.Table) -> tables.Table:
    return _with_units_from_above(_with_units_from_below(table))


def _ends_in_unit(text: str) -> bool:
    """Of time, or of a rate."""
    return any(word in HOURS or word in ("fpmh", "fit") for word in WORD.findall(text[-80:].casefold())[-1:])


def _with_units_from_above(table: tables.Table) -> tables.Table:
    """Such as "Reliability (years)" over "MTBF"."""

    def joined(group: str, header: str) -> str:
        if not (tables.normalise_header(header) in WITHOUT_UNIT and _ends_in_unit(group)):
            return header
        return f"{header} ({bracketed[1] if (bracketed := BRACKETED.search(group)) else group})"

    return replace(table, headers=tuple(map(joined, table.groups, table.headers)))


def _with_units_from_below(table: tables.Table) -> tables.Table:
    signs = {sign.casefold() for currency, signs in CURRENCY_SIGNS.items() for sign in (currency, *signs)}
    known = {*HOURS, *COUNTS, *signs, *MILLION_HOURS, "fpmh", "fit", "1/h", "1/yr", "per hour", "per year"}
    units = [tables.cell_text(cell).strip("()[]-– ") for cell in table.rows[0].cells] if table.rows else []
    filled = [unit.casefold() for unit in units if unit]
    # A row of data has a name or a code.
    if not (table.header_row and filled and set(filled) <= known and not units[0]):
        return table
    headers = [
        f"{header} ({unit})" if unit else header for header, unit in zip(table.headers, units, strict=True)
    ]
    return replace(table, headers=tuple(headers), rows=table.rows[1:])


def without_units_in_cells(table: tables.Table, mapping: Mapping[str, int], study: Study) -> tables.Table:
    """Such as "6 weeks", "€1,200" and "2 pcs". A unit that does not fit stays, and the cell is refused."""
    hours: dict[str, float] = dict.fromkeys(TIME_WORDS, study.hours_per_unit) | {t[0]: t[2] for t in TIMES}
    readers: dict[int, Callable[[str], tables.Cell]] = {}
    for name, index in mapping.items():
        if name in hours:
            readers[index] = partial(_time, hours[name])
        elif name == "quantity" or Asset.units.get(name) == "{currency}":
            readers[index] = partial(_amount, COUNTS if name == "quantity" else currency_signs(study))
    for name, index in mapping.items():
        if name in TIME_WORDS or name == "failure_rate":
            table = _with_units_from_beside(table, index, study if name == "failure_rate" else None)
    return rewrite(table, readers)


def _with_units_from_beside(table: tables.Table, index: int, rate_of: Study | None) -> tables.Table:
    """Joins to a column's cells those of a column such as "MTBF unit" that follows it."""
    own, following = (*map(tables.normalise_header, table.headers[index : index + 2]), "")[:2]
    if not (header := UNIT_HEADER.fullmatch(following)):
        return table
    units = [tables.cell_text(row.cells[index + 1]) for row in table.rows]
    if header[1] != own and not any(map(_ends_in_unit, units)):
        return table
    hours = TIME_UNITS[rate_of.hours_per_unit] if rate_of else []
    needless = {"", *(f"{per}{word}" for per in ("/", "1/", "per ") for word in hours)}

    def joined(row: tables.Row, unit: str) -> tables.Row:
        if unit.casefold() in needless or not (text := tables.cell_text(row.cells[index])):
            return row
        return tables.Row(row.number, (*row.cells[:index], f"{text} {unit}", *row.cells[index + 1 :]))

    return replace(table, rows=tuple(map(joined, table.rows, units)))


def _amount(units: list[str], text: str) -> str:
    parts = AMOUNT.fullmatch(text)
    return parts[2] if parts and (parts[1] + parts[3]).casefold() in map(str.casefold, units) else text


def _time(hours: float, text: str) -> tables.Cell:
    parts = AMOUNT.fullmatch(text)
    written = HOURS.get(parts[3].casefold()) if parts and not parts[1] else None
    if parts and written == hours:
        return parts[2]
    if parts and written and PLAIN_AMOUNT.fullmatch(parts[2]):
        time = _tidy(float(parts[2].replace(",", ".")) * written / hours)
        # Its comma still tells how to read 8.760 elsewhere in the table.
        return f"{time:.14e}".replace(".", ",") if "," in parts[2] else time
    return text
