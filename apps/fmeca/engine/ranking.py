"""A worksheet file's failure modes, by falling RPN."""

import re
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from apps.problems import Problem
from apps.tables.engine import Column, Options, Record, Table, cell_text, map_columns, parse_table

from .headers import HEADERS, VAGUE, WRITTEN_ONCE
from .scoring import risk_priority_number

MAX_SCORE = 1000
ATTEMPTED_NUMBER = re.compile(r"[-+.]?(\d.{0,8}|nan|inf|infinity)|[=#].*", re.IGNORECASE)
SCORES = ("severity_score", "occurrence_score", "detection_score")
SCORES_AFTER = tuple(f"{name}_after" for name in SCORES)
TEXTS = (*WRITTEN_ONCE, "failure_mode", "cause", "end_effect")
COLUMNS = [
    *(Column(name, aliases=HEADERS[name]) for name in TEXTS),
    *(
        Column(
            name,
            aliases=HEADERS[name],
            vague_aliases=VAGUE.get(name, ()),
            kind="number",
            minimum=0,
            maximum=MAX_SCORE,
            units=["S", "O", "D"],
        )
        for name in (*SCORES, *SCORES_AFTER)
    ),
    *(
        Column(name, aliases=HEADERS[name], kind="number", minimum=0, units=["SxOxD", "S×O×D", "S*O*D"])
        for name in ("rpn", "rpn_after")
    ),
]


def columns_for(table: Table) -> list[Column]:
    """Without the scores that the table gives in words: a "Severity" of II, a "Detection" of Visual."""
    columns = list(COLUMNS)
    while worded := [
        name
        for name, index in map_columns(table, columns).items()
        if name not in TEXTS and _is_worded([cell_text(row.cells[index]) for row in table.rows])
    ]:
        columns = [column for column in columns if column.name not in worded]
    # Words for one score, beside numbers for the other two, are a fault to report. Only detection has two
    # senses.
    found = map_columns(table, columns).keys() & set(SCORES)
    return COLUMNS if len(found) == 2 and "detection_score" in found else columns


def _is_worded(texts: Sequence[str]) -> bool:
    # One bad cell among numbers is a slip to report, not a column of words.
    filled = [text for text in texts if text]
    return bool(filled) and not any(ATTEMPTED_NUMBER.fullmatch(text) for text in filled)


def rank_modes(table: Table, options: Options) -> dict[str, Any]:
    """Modes without an RPN come last. Ties go by severity, then occurrence, then the order of the rows."""
    columns = columns_for(table)
    mapping = map_columns(table, columns)
    if "failure_mode" not in mapping:
        raise Problem(
            "There is no column “Failure mode”. The header, in row %(row)s, has: %(headers)s.",
            row=table.header_row,
            headers=", ".join(table.titles)[:200],
        )
    # A mode with several causes has its name, effect and severity on the first of their rows only.
    inherited = [*WRITTEN_ONCE, "failure_mode", "end_effect", "severity_score"]
    parsed = parse_table(table, columns, options=replace(options, fill_down=inherited))
    records = parsed.check()
    for record in records:
        if not record["failure_mode"] and any(record.values.get(name) is not None for name in SCORES):
            raise Problem("Row %(row)s has scores but no failure mode.", row=record.row)
    modes = [_mode(record) for record in records if record["failure_mode"]]
    if not modes:
        raise Problem("There are no rows under the header.")
    modes.sort(
        key=lambda mode: [1 if mode[key] is None else -mode[key] for key in ("rpn", "severity", "occurrence")]
    )
    return {
        "modes": modes,
        "unscored": sum(mode["rpn"] is None for mode in modes),
        "scores_not_found": [name.removesuffix("_score") for name in SCORES if name not in mapping],
        "warnings": list(map(str, parsed.warnings)),
    }


def _mode(record: Record) -> dict[str, Any]:
    before = [record.values.get(name) for name in SCORES]
    revised = [record.values.get(name) for name in SCORES_AFTER]
    after = [old if new is None else new for old, new in zip(before, revised, strict=True)]
    rpn, stated = risk_priority_number(*before), record.values.get("rpn")
    mode = {
        "item": record["item"] or record["function"],
        "failure_mode": record["failure_mode"],
        "rpn": stated if before == [None] * 3 else rpn,
        **dict(zip(("severity", "occurrence", "detection"), before, strict=True)),
        "rpn_after": None if revised == [None] * 3 else risk_priority_number(*after),
        "cause": record["cause"],
        "effect": record["end_effect"],
    }
    if rpn is not None and stated is not None and abs(rpn - stated) > 1e-9 * rpn:
        mode["rpn_in_file"] = stated
    return {
        key: int(value) if isinstance(value, float) and value.is_integer() else value
        for key, value in mode.items()
    }
