"""A risk matrix: severity across, likelihood or bands of beta up, and a grade in each cell."""

import re
from collections import Counter
from dataclasses import asdict, dataclass
from functools import cached_property
from itertools import pairwise
from typing import Any

from apps.problems import Problem

from .scoring import reaches

MAX_LEVELS = 12
AXES = ("likelihood", "beta")
TEXT_LIMITS = {"code": 20, "name": 100, "description": 500, "colour": 7}


@dataclass(frozen=True)
class Severity:
    code: str
    name: str = ""
    description: str = ""
    high: bool = False  # Flagged however unlikely it is.


@dataclass(frozen=True)
class Likelihood:
    code: str
    name: str = ""
    description: str = ""
    lower: float | None = None  # On a beta axis, where the band starts. The edge belongs to it.


@dataclass(frozen=True)
class Grade:
    code: str
    name: str = ""
    colour: str = "#ffffff"
    priority: bool = False


@dataclass(frozen=True)
class Matrix:
    """Each list runs from worst to mildest. `cells[i][j]` is the grade of likelihood i and severity j."""

    axis: str
    severities: tuple[Severity, ...]
    likelihoods: tuple[Likelihood, ...]
    grades: tuple[Grade, ...]
    cells: tuple[tuple[str, ...], ...]

    def band(self, value: float | None) -> str:
        if value is None:
            return ""
        return next((level.code for level in self.likelihoods if reaches(value, level.lower or 0)), "")

    def grade(self, severity: str, likelihood: str) -> Grade | None:
        return self._grades.get((severity, likelihood))

    def is_high(self, severity: str) -> bool:
        return any(level.high and level.code == severity for level in self.severities)

    @cached_property
    def _grades(self) -> dict[tuple[str, str], Grade]:
        by_code = {grade.code: grade for grade in self.grades}
        return {
            (severity.code, likelihood.code): by_code[code]
            for likelihood, row in zip(self.likelihoods, self.cells, strict=True)
            for severity, code in zip(self.severities, row, strict=True)
        }

    def to_json(self) -> dict[str, Any]:
        lists = {
            name: list(map(asdict, getattr(self, name))) for name in ("severities", "likelihoods", "grades")
        }
        return {"axis": self.axis, **lists, "cells": [list(row) for row in self.cells]}


def read_matrix(data: Any) -> Matrix:
    """From the JSON that `to_json` gives, or that a user wrote."""
    if not isinstance(data, dict) or data.get("axis") not in AXES:
        raise Problem("The matrix needs an axis: likelihood or beta.")
    severities = _levels(Severity, data.get("severities"))
    likelihoods = _levels(Likelihood, data.get("likelihoods"))
    grades = _levels(Grade, data.get("grades"))
    for grade in grades:
        if not re.fullmatch(r"#[0-9a-fA-F]{6}", grade.colour):
            raise Problem("Write the colour of grade “%(code)s” as #rrggbb.", code=grade.code)
    if data["axis"] == "beta":
        _check_bands([level.lower for level in likelihoods])
    rows: Any = data.get("cells")
    widths = [len(row) if isinstance(row, list) else 0 for row in rows] if isinstance(rows, list) else []
    if widths != [len(severities)] * len(likelihoods):
        raise Problem("The matrix needs a row for each likelihood, with a cell for each severity.")
    codes = [grade.code for grade in grades]
    for likelihood, row in zip(likelihoods, rows, strict=True):
        for severity, code in zip(severities, row, strict=True):
            if code not in codes:
                raise Problem(
                    "Choose a grade for severity %(severity)s and likelihood %(likelihood)s.",
                    severity=severity.code,
                    likelihood=likelihood.code,
                )
    return Matrix(data["axis"], severities, likelihoods, grades, tuple(map(tuple, rows)))


def _levels(kind: Any, entries: Any) -> tuple[Any, ...]:
    if not isinstance(entries, list) or not 1 <= len(entries) <= MAX_LEVELS:
        raise Problem("Each scale of the matrix needs from 1 to %(limit)s levels.", limit=MAX_LEVELS)
    for entry in entries:
        if not isinstance(entry, dict) or not str(entry.get("code", "")).strip():
            raise Problem("Every level of the matrix needs a code.")
        for name, value in entry.items():
            if name not in kind.__dataclass_fields__ or not _fits(name, value):
                raise Problem(
                    "Level “%(code)s” has a bad or overlong “%(field)s”.",
                    code=str(entry["code"])[:20],
                    field=name[:20],
                )
    levels = tuple(kind(**{**entry, "code": entry["code"].strip()}) for entry in entries)
    code, uses = Counter(level.code.casefold() for level in levels).most_common(1)[0]
    if uses > 1:
        raise Problem("Two levels of one scale have the code “%(code)s”.", code=code)
    return levels


def _fits(name: str, value: Any) -> bool:
    if name in TEXT_LIMITS:
        return isinstance(value, str) and len(value) <= TEXT_LIMITS[name]
    if name == "lower":
        return value is None or (type(value) in (int, float) and 0 <= value <= 1)
    return isinstance(value, bool)


def _check_bands(edges: list[Any]) -> None:
    if None in edges or edges != sorted(set(edges), reverse=True) or edges[-1] != 0:
        raise Problem("Each band of beta must start below the one above it, and the last at 0.")


def score_matrix(lowest: float, highest: float, high_severity: float) -> Matrix:
    """Severity against occurrence for RPN scores: a band for each score, or ten bands where there are many.

    No cell has an RPN of its own, so the only grade is that of a band which is all high severity.
    """
    if 2 <= highest - lowest <= 10 and lowest % 1 == highest % 1 == 0:
        bands = [(f"{score}", float(score)) for score in range(int(highest), int(lowest) - 1, -1)]
    else:
        edges = [round(lowest + (highest - lowest) * step / 10, 12) for step in range(10, -1, -1)]
        bands = [(f"{lower:g}–{upper:g}", lower) for upper, lower in pairwise(edges)]
    row = tuple("high" if lower >= high_severity else "other" for _, lower in bands)
    return Matrix(
        "likelihood",
        tuple(Severity(code, high=lower >= high_severity) for code, lower in bands),
        tuple(Likelihood(code, lower=lower) for code, lower in bands),
        (Grade("high", colour="#f9cf9a"), Grade("other", colour="#eef1f4")),
        (row,) * len(bands),
    )
