"""Dates as people write them. Only 01/02/2025 can mean two things; the rest of the table settles that."""

import re
from collections.abc import Iterable
from contextlib import suppress
from datetime import date, datetime, timedelta

from apps.problems import Problem

from .cells import Cell, cell_text, excerpt
from .columns import fold

# Spelt out, since the standard library's names follow the server's locale.
MONTHS = (
    "january", "february", "march", "april", "may", "june",
    "july", "august", "september", "october", "november", "december",
)  # fmt: skip
TIME_OF_DAY = re.compile(
    r"(?:t|,? )(?:[上下]午 ?)?\d{1,2}:\d\d(?::\d\d(?:[.,]\d+)?)?"
    r" ?(?:[ap]m)? ?(?:z|utc|gmt)?(?:[-+]\d\d?(?::?\d\d)?)?$"
)
YEAR_FIRST = re.compile(r"(\d{4}) ?[-/.年] ?(\d\d?) ?[-/.月] ?(\d\d?) ?[日.]?|(\d{4})(\d\d)(\d\d)")
YEAR_LAST = re.compile(r"(\d\d?)([-/.]) ?(\d\d?)\2 ?(\d{4}|\d\d)")
DAY_THEN_NAME = re.compile(
    r"(?P<day>\d\d?)(?:st|nd|rd|th|\.)?[- /]?(?P<month>[a-z]{3,9})\.?,?[- /]?(?P<year>\d{4}|\d\d)"
)
NAME_THEN_DAY = re.compile(r"(?P<month>[a-z]{3,9})\.? (?P<day>\d\d?)(?:st|nd|rd|th)?,? (?P<year>\d{4})")
WEEKDAY = re.compile(r"^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*,? ")
SERIAL = re.compile(r"\d{5}(\.\d+)?")
SERIAL_EPOCH = date(1899, 12, 30)
# 1954 to 2119. Outside these a number in a column of dates is likelier to be a year or a slip.
SERIAL_DAYS = range(20_000, 80_000)


def _year(digits: str) -> int:
    year = int(digits)
    return year if len(digits) == 4 else year + (2000 if year < 70 else 1900)


def _readings(text: str) -> dict[str, date]:
    """The date by each order that gives one: "dmy", "mdy", or "" where the spelling leaves no choice."""
    text = WEEKDAY.sub("", TIME_OF_DAY.sub("", fold(text[:100])))
    candidates: dict[str, tuple[int, int, int]] = {}
    if match := YEAR_FIRST.fullmatch(text):
        year, month, day = (int(part) for part in match.groups() if part)
        candidates[""] = year, month, day
    elif match := YEAR_LAST.fullmatch(text):
        first, second, year = int(match[1]), int(match[3]), _year(match[4])
        candidates = {"dmy": (year, second, first), "mdy": (year, first, second)}
    elif match := DAY_THEN_NAME.fullmatch(text) or NAME_THEN_DAY.fullmatch(text):
        month = next((number for number, name in enumerate(MONTHS, 1) if name.startswith(match["month"])), 0)
        candidates[""] = _year(match["year"]), month, int(match["day"])
    elif SERIAL.fullmatch(text) and int(float(text)) in SERIAL_DAYS:
        return {"": SERIAL_EPOCH + timedelta(days=int(float(text)))}
    readings = {}
    for order, parts in candidates.items():
        with suppress(ValueError):
            readings[order] = date(*parts)
    return readings


def date_orders(cells: Iterable[Cell]) -> set[str]:
    """The orders that some cell can only be read in."""
    readings = (_readings(cell) for cell in set(cells) if isinstance(cell, str))
    return {order for reading in readings if len(reading) == 1 for order in reading if order}


def parse_date(cell: Cell, order: str) -> date:
    """The day as written: a time of day and its zone are dropped."""
    if isinstance(cell, date):
        return cell.date() if isinstance(cell, datetime) else cell
    text = cell_text(cell)
    readings = _readings(text)
    if not readings:
        raise Problem("“%(value)s” is not a date. Write it as 2025-01-31.", value=excerpt(cell))
    if order in readings:
        return readings[order]
    if len(set(readings.values())) == 1:
        return next(iter(readings.values()))
    if YEAR_LAST.match(text) and re.match(r"\d+\.", text):
        return readings["dmy"]  # No country puts the month first with dots.
    raise Problem(
        "“%(value)s” could mean %(day_first)s or %(month_first)s. Choose whether the day or the "
        "month comes first.",
        value=excerpt(cell),
        day_first=readings["dmy"].isoformat(),
        month_first=readings["mdy"].isoformat(),
        where="date_order",
    )
