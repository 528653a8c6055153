"""Life records in a table."""

from typing import Any

from apps.problems import Problem
from apps.tables.engine import Column, Parsed, load_parsed
from apps.tables.engine.loading import Source

from .records import AGE_FIELDS, DATE_FIELDS, MAX_COUNT, Sample, Usage, observe

FAILURE = ("1", "1.0", "1,0", "true", "yes", "y", "f", "failed", "fail", "event", "失效", "故障", "是")
SUSPENSION = (
    *("0", "0.0", "0,0", "false", "no", "n", "s", "c", "suspended", "censored", "right censored"),
    *("running", "working", "in service", "still running", "still working", "still in service", "ok"),
    *("not failed", "survived", "設限", "截尾", "運轉中", "否"),
    *(
        "preventive",
        "preventative",
        "preventive replacement",
        "scheduled replacement",
        "預防更換",
        "定期更換",
    ),
)
IN_HOURS = ("hours", "operating hours", "running hours", "run hours", "service hours", "運轉時數")
WHY_REMOVED = ("reason", "removal reason", "reason for removal", "拆卸原因")
ALIASES = {
    "time": ("age", "life", "lifetime", *IN_HOURS, "time to failure", "duration", "時間", "壽命"),
    "failed": ("event", "status", "state", "outcome", "failure", "F/S", "失效", "狀態", *WHY_REMOVED),
    "count": ("quantity", "qty", "n", "number", "number of parts", "units", "frequency", "數量"),
    "entry": ("entry age", "entry time", "age at entry", "late entry", "truncation", "left truncation"),
    "last_working": ("last seen working", "last inspected", "last inspection", "last good"),
    "installed": ("installation date", "installed on", "install date", "fitted", "安裝日期"),
    "removed": ("removal date", "removed on", "failure date", "拆卸日期"),
    "last_working_on": ("last seen working on", "last inspected on", "last inspection date"),
    "observed_from": ("entry date", "records from"),
}
# A "Number" may be the part's own, and a "Duration" that of its repair.
VAGUE = {"count": ("number", "n"), "time": ("duration",)}


def _column(name: str, **rules: Any) -> Column:
    return Column(name, aliases=ALIASES[name], vague_aliases=VAGUE.get(name, ()), **rules)


COLUMNS = [
    *(_column(name, kind="number", minimum=0, units=["h"], measure="time") for name in AGE_FIELDS),
    _column(
        "failed",
        kind="choice",
        choices=[("failure", "failure", *FAILURE), ("suspension", "suspension", *SUSPENSION)],
        required=True,
    ),
    _column("count", kind="integer", minimum=1, maximum=MAX_COUNT, default=1),
    *(_column(name, kind="date") for name in DATE_FIELDS),
]


def read_sample(source: Source, usage: Usage, **options: Any) -> tuple[Sample, Parsed]:
    """The file's records, and how it was read."""
    parsed = load_parsed(source, COLUMNS, **options)
    observations = []
    for record in parsed.records:
        try:
            observations.append(observe({**record.values, "failed": record["failed"] == "failure"}, usage))
        except Problem as cause:
            raise Problem("Row %(row)s: %(cause)s", row=record.row, cause=cause, where=cause.where) from None
    return Sample.of(observations), parsed
