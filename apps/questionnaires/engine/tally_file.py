"""Files of counts: a row for each item and dimension, and a column for each level, or the other way round."""

import re
import unicodedata
from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, field
from functools import lru_cache
from itertools import dropwhile, pairwise
from statistics import mode
from typing import Any

import numpy as np

from apps.problems import Problem
from apps.questionnaires.engine import ridit
from apps.questionnaires.engine.labels import (
    SUMS,
    TextRows,
    dimension_names,
    fault,
    item_names,
    plain,
    read_level,
)
from apps.questionnaires.engine.questionnaire import Questionnaire
from apps.tables.engine import BadCells, CellError, Column, parse_value, without_zero_decimals

ITEM_HEADERS = frozenset({"item", "題項", "項目", "项目"})
DIMENSION_HEADERS = frozenset({"dimension", "scale", "criterion", "量表", "構面", "維度", "维度"})
LEVEL_HEADERS = frozenset({"level", "severity", "category", "grade", "rating", "answer", "score", "等級"})
TEXT_HEADERS = frozenset({
    "text", "description", "name", "failure", "factor", "subsystem", "group",
    "note", "notes", "comment", "comments", "remark", "remarks",
})  # fmt: skip
#: Columns with these headers are put in this order, however the file has them.
GRADES = ("negligible", "very low", "low", "medium", "high", "very high")
NUMBER = re.compile(r"[-+]?[\d.,' ]*\d(e[-+]?\d+)?|nan|-?inf")
COUNT = Column("count", "Count", kind="integer", minimum=0, maximum=1_000_000)
NONE = ("", "-", "–", "—")


@dataclass(frozen=True)
class TallyRow:
    number: int
    item: str
    dimension: str
    counts: tuple[int, ...]
    text: str = ""  # From a column that describes the item, if there is one.


@dataclass
class TallyTable:
    levels: list[str]
    rows: list[TallyRow] = field(default_factory=list)
    faults: list[CellError] = field(default_factory=list)


def read_table(cells: TextRows) -> TallyTable:
    """Needs no survey. A blank count is 0, and rows and columns of totals are left out.

    A first column headed "level", "severity" or the like means that the levels run down, and the items
    across.
    """
    rows = list(dropwhile(lambda row: len({text for text in row[1] if text}) < 3, cells))  # Skips titles.
    used = [index for index, column in enumerate(zip(*(row for _, row in rows), strict=True)) if any(column)]
    if rows and plain(rows[0][1][used[0]]) not in LEVEL_HEADERS:
        used.sort(key=lambda index: plain(rows[0][1][index]) not in ITEM_HEADERS)
    rows = [(number, [row[index] for index in used]) for number, row in rows]
    if len(rows) < 2:
        raise Problem("The file needs a header, then rows of item, dimension and at least two counts.")
    (header_row, header), body = rows[0], [(n, row) for n, row in rows[1:] if plain(row[0]) not in SUMS]
    is_turned = plain(header[0]) in LEVEL_HEADERS and not any(plain(name) in GRADES for name in header)
    level_rows = [header_row, *(number for number, _ in body)]
    if is_turned:
        header, *across = (list(column) for column in zip(header, *(row for _, row in body), strict=True))
        body = [(column, row) for column, row in enumerate(across, 1) if plain(row[0]) not in SUMS]

    dimension = next((i for i, name in enumerate(header) if i and plain(name) in DIMENSION_HEADERS), None)
    worded = [i for i in range(1, len(header)) if i != dimension and _is_worded(i, header, body)]
    if dimension is None and 1 in worded and len({row[1] for _, row in body}) < len(body):
        dimension = worded.pop(0)
    counted = [
        i for i in range(1, len(header)) if i not in (dimension, *worded) and plain(header[i]) not in SUMS
    ]
    if all(plain(header[index]) in GRADES for index in counted):
        counted.sort(key=lambda index: GRADES.index(plain(header[index])))
    if any(row[i] == header[i] != "" for i in (dimension, *worded) if i for _, row in body):
        raise Problem("Row %(row)s should be the header, and the only one.", row=header_row)
    table = TallyTable([header[index] for index in counted])
    _check_header(table.levels, header_row)

    seen, current = set(), ""
    for number, row in body:
        # Under a merged cell, or one left blank to mean "as above", the item goes on.
        current = unicodedata.normalize("NFKC", row[0]) or (current if dimension is not None else "")
        places = [
            (level_rows[i], used[number], row[0]) if is_turned else (number, used[i], header[i])
            for i in counted
        ]
        counts = tuple(_count(row[i], place, table.faults) for i, place in zip(counted, places, strict=True))
        number = header_row if is_turned else number
        name = "" if dimension is None else row[dimension]
        if not current or (dimension is not None and not name):
            table.faults.append(fault(number, None, "", Problem("The row needs its item and its scale.")))
        elif (plain(current), plain(name)) in seen:
            problem = Problem("An earlier row already holds the counts of item %(item)s.", item=current)
            table.faults.append(fault(number, None, "", problem))
        else:
            seen.add((plain(current), plain(name)))
            table.rows.append(TallyRow(number, current, name, counts, row[worded[0]] if worded else ""))
    return table


def _is_worded(column: int, header: list[str], body: TextRows) -> bool:
    """A column of counts that were mistyped is not, since its cells must be reported."""
    given = [plain(row[column]) for _, row in body if row[column] not in NONE]
    return plain(header[column]) in TEXT_HEADERS or (
        column == 1 and bool(given) and not any(map(NUMBER.fullmatch, given))
    )


def _check_header(levels: list[str], row: int) -> None:
    if len(levels) < 2:
        raise Problem("The file needs a header, then rows of item, dimension and at least two counts.")
    if not all(levels):
        raise Problem("Row %(row)s is the header, but leaves a column of counts without a name.", row=row)
    if len(set(map(plain, levels))) < len(levels):
        raise Problem("Row %(row)s is the header, but names a level twice.", row=row)
    if all(level.isdecimal() for level in levels) and any(float(a) >= float(b) for a, b in pairwise(levels)):
        raise Problem("Row %(row)s should be the header, with the levels from lowest to highest.", row=row)


def _count(text: str, place: tuple[int, int, str], faults: list[CellError]) -> int:
    try:
        return read_count(text)
    except Problem as problem:
        faults.append(fault(*place, problem))
        return 0


@lru_cache(maxsize=4096)
def read_count(text: str) -> int:
    count = 0 if text in NONE else parse_value(COUNT, text)
    if count is None:
        raise Problem("“%(value)s” is not a number.", value=text)
    return count


def fit_to_survey(
    questionnaire: Questionnaire, table: TallyTable
) -> tuple[dict[tuple[str, str], list[int]], list[CellError]]:
    """Counts by item code and dimension key. A column's level comes from its header, never from its place."""
    items, dimensions = item_names(questionnaire), dimension_names(questionnaire)
    if len(questionnaire.dimensions) == 1:
        dimensions[""] = questionnaire.dimensions[0].key
    answers = {
        each.key: [read_level(each, level) for level in table.levels] for each in questionnaire.dimensions
    }
    tallies: dict[tuple[str, str], list[int]] = {}
    faults, unknown = list(table.faults), set()
    for row in table.rows:
        code = items.get(plain(row.item)) or items.get(without_zero_decimals(plain(row.item)))
        key = dimensions.get(plain(row.dimension))
        if code is None:
            faults.append(
                fault(row.number, None, "", Problem("The survey has no item “%(item)s”.", item=row.item))
            )
        elif key is None:
            problem = Problem("The survey has no scale “%(scale)s”.", scale=row.dimension)
            faults.append(fault(row.number, None, "", problem))
        elif (code, key) in tallies:
            problem = Problem("An earlier row already holds the counts of item %(item)s.", item=code)
            faults.append(fault(row.number, None, "", problem))
        else:
            tallies[code, key] = counts = [0] * questionnaire.dimension_by_key[key].size
            for level, answer, count in zip(table.levels, answers[key], row.counts, strict=True):
                if answer:
                    counts[answer - 1] += count
                elif count:
                    unknown.add((level, key))
    for level, key in sorted(unknown):
        dimension = questionnaire.dimension_by_key[key]
        problem = Problem(
            "This is not a level of %(dimension)s. Head the column with one of: %(levels)s.",
            dimension=dimension.name,
            levels=[each.label for each in dimension.levels],
        )
        faults.append(fault(0, None, level, problem))
    return tallies, faults


def write_tallies(
    questionnaire: Questionnaire, counts: Mapping[tuple[str, str], Sequence[int]]
) -> tuple[list[str], list[list[object]]]:
    """Levels head the columns by label where all dimensions share them, else by number."""
    scales = {
        tuple(level.label for level in each.levels) if not each.numeric else ()
        for each in questionnaire.dimensions
    }
    width = max((each.size for each in questionnaire.dimensions), default=0)
    levels = (len(scales) == 1 and list(scales.pop())) or [str(place) for place in range(1, width + 1)]
    rows: list[list[object]] = [
        [item.code, each.name, item.text, *row, *[None] * (width - len(row))]
        for item in questionnaire.items
        for each in questionnaire.dimensions
        if (row := counts.get((item.code, each.key))) is not None
    ]
    return ["Item", "Dimension", "Text", *levels], rows


def analyse_table(table: TallyTable, reference_item: str = "") -> dict[str, Any]:
    """Ridits and Kruskal-Wallis for each dimension of a file, whose counts run from lowest to highest."""
    if table.faults:
        raise BadCells(table.faults)
    by_dimension: dict[str, list[TallyRow]] = {}
    for row in table.rows:
        by_dimension.setdefault(plain(row.dimension), []).append(row)
    if not any(any(row.counts) for row in table.rows):
        raise Problem("The file holds no answers.")
    return {
        "levels": table.levels,
        "dimensions": {
            mode(row.dimension for row in rows) or "all": _analyse_rows(rows, reference_item)
            for rows in by_dimension.values()
        },
    }


def _analyse_rows(rows: list[TallyRow], reference_item: str) -> dict[str, Any]:
    counts = np.array([row.counts for row in rows], dtype=np.int64)
    reference = None
    if reference_item:
        reference = next(
            (np.array(row.counts) for row in rows if plain(row.item) == plain(reference_item)), None
        )
        if reference is None or not reference.any():
            raise Problem(
                "The reference item “%(item)s” needs answers on every dimension.", item=reference_item
            )
    means = ridit.mean_ridits(counts, reference)
    estimates = {
        row.item: ridit.interval(mean, sum(row.counts)) for row, mean in zip(rows, means, strict=True)
    }
    test = ridit.kruskal_wallis(counts)
    return {
        "kruskal_wallis": test.statistic if test else None,
        "degrees_of_freedom": test.degrees_of_freedom if test else None,
        "p_value": test.p_value if test else None,
        "mean_ridit": {item: estimate.value if estimate else None for item, estimate in estimates.items()},
        "interval": {item: asdict(estimate) if estimate else None for item, estimate in estimates.items()},
        "answers": {row.item: sum(row.counts) for row in rows},
    }
