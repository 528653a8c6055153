"""How a file gives rates, times and costs in units of its own: in or by the header, or in or by each cell."""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import partial

from django.utils.translation import gettext_lazy as _

from apps.assets.models import Asset
from apps.grids.columns import Column, currency_signs
from apps.grids.tidying import rewrite
from apps.grids.units import COUNTS, MILLION_HOURS, ends_in_unit
from apps.studies.blocks import Words
from apps.studies.models.study import HOURS_PER_UNIT, Study
from apps.studies.time_field import HOURS
from apps.tables import engine as tables

MINUTE = 1 / 60
DAY, WEEK, MONTH, YEAR = (HOURS_PER_UNIT[unit] for unit in ("day", "week", "month", "year"))
#: The words for a unit of time, by its hours.
TIME_UNITS = {hours: [word for word in HOURS if HOURS[word] == hours] for hours in HOURS.values()}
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
#: Labour, hire and output are also counted so.
VAGUE_UNITS = ("per hour", "per h", "per year", "per yr", "per annum")
AMOUNT = re.compile(r"\s*([^\d\s.,+-]{0,4})\s*(\d[\d.,]*)\s*([^\d\s.,]{0,8})\.?\s*")
#: Means the same with either decimal mark.
PLAIN_AMOUNT = re.compile(r"\d{1,15}([.,]\d{1,2})?")

UNIT_HEADER = re.compile(r"(.*?)(?:units?|uom|單位)")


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
        vague_aliases=[f"{word} {unit}" for unit in units if unit in VAGUE_UNITS for word in ("", "rate")],
        measure="rate",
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
        measure="time",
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
IN_OTHER_UNITS = [
    _rate("per_million_hours", _("failures per million hours"), 1e6, "FPMH", *MILLION_HOURS),
    _rate("per_billion_hours", _("failures per billion hours (FIT)"), 1e9, "FIT", "per 1e9 h", "per 10^9 h"),
    _rate("per_hour", _("failures per hour"), 1, "per hour", "per h", "1/h"),
    _rate("per_year", _("failures per year"), YEAR, "per year", "per yr", "1/yr", "1/year", "per annum"),
    *(time_in_other_unit(*time) for time in TIMES),
]


def without_unlikely_rates(
    table: tables.Table, columns: Sequence[tables.Column], matched: Mapping[str, int], study: Study
) -> dict[str, int]:
    """A "Rate per hour" of 45 is somebody's pay: no asset fails every hour."""
    hours = {"failure_rate": study.hours_per_unit, "per_hour": 1, "per_year": YEAR}

    def is_unlikely(column: tables.Column, index: int) -> bool:
        if not tables.is_vague(column, table.headers[index]):
            return False
        amounts = (AMOUNT.fullmatch(tables.cell_text(row.cells[index])) for row in table.rows)
        # The whole part is enough, and the same with either decimal mark.
        wholes = (float(re.split(r"[.,]", amount[2])[0]) for amount in amounts if amount)
        return any(whole >= hours[column.name] for whole in wholes)

    rates = [column for column in columns if column.name in hours and column.name in matched]
    unlikely = {column.name for column in rates if is_unlikely(column, matched[column.name])}
    return {name: index for name, index in matched.items() if name not in unlikely}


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
    if header[1] != own and not any(map(ends_in_unit, units)):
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
