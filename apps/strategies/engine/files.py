"""A table of strategies that stands alone, with every input in its row. Times are in one unit."""

from dataclasses import fields
from difflib import get_close_matches
from os import PathLike
from typing import Any

from apps.problems import Problem
from apps.tables.engine import Column, Record, load_records

from .model import LARGEST, Part, Policy, check_simulation, life_of_mean


def _number(name: str, *aliases: str, most: float = LARGEST, **options: Any) -> Column:
    return Column(name, kind="number", aliases=aliases, minimum=0, maximum=most, **options)


COLUMNS = [
    Column("name", aliases=["strategy"], required=True),
    _number("mean_life", required=True),
    _number("shape", "Weibull shape", default=1.0),
    _number("pf_interval", default=0.0),
    _number("detection", "probability of detection", most=1, default=1.0),
    Column("hidden", kind="boolean", aliases=["hidden failure"], default=False),
    _number("inspection_interval"),
    _number("inspection_time", default=0.0),
    _number("replacement_interval"),
    Column("replacement_basis", kind="choice", choices=["calendar", "age"], default="calendar"),
    _number("replacement_time", default=0.0),
    _number("labour_rate", "labor rate", default=0.0),
    _number("spare_cost", default=0.0),
    _number("failure_cost", default=0.0),
    _number("downtime_cost", default=0.0),
    _number("discount_rate", most=1, default=0.0),
    _number("horizon", required=True),
    Column("component"),
    Column("current", kind="boolean", default=False),
]


def read_strategies(
    path: str | PathLike[str], year: float = 8760.0, **options: Any
) -> tuple[list[tuple[str, Part, Policy]], list[str]]:
    """Each row's name, part and policy, and the headers of the columns that were not read."""
    records = load_records(path, COLUMNS, **options)
    unread = list(records[0].extra)
    for header in unread:
        for name in get_close_matches(header.lower().replace(" ", "_"), [c.name for c in COLUMNS], 1, 0.85):
            # Left out, a misspelt column would silently take its default.
            raise Problem(
                "The column “%(header)s” is unknown. Is it meant to be “%(name)s”?", header=header, name=name
            )
    return [_strategy(record, year) for record in records], unread


def _strategy(record: Record, year: float) -> tuple[str, Part, Policy]:
    inputs = {field.name: record[field.name] for field in fields(Part) if field.name in record.values}
    try:
        part = Part(life=life_of_mean(record["mean_life"], record["shape"]), year=year, **inputs)
        policy = Policy.from_json(record.values)
        check_simulation(part, policy)
    except Problem as cause:
        raise Problem("Row %(row)s: %(cause)s", row=record.row, cause=cause, where=cause.where) from cause
    return record["name"], part, policy
