"""The ways in which a spreadsheet shows a hierarchy without naming parents."""

import re
from bisect import bisect_left
from collections import defaultdict
from collections.abc import Sequence
from itertools import groupby, pairwise

INDENT = re.compile(r"(?:[\s│|├└─]|[-–•·>.*]+(?=\s)|[-.]{2,})*")
LEVEL = re.compile(r"(?:\.*|l|level ?)([0-9]{1,3})(?:[.,]0)?", re.IGNORECASE)
OUTLINE_NUMBER = re.compile(r"[0-9]+(?:\.[0-9]+)*\.?")
DEEPEST_OUTLINE = 50


def split_indent(text: str) -> tuple[int, str]:
    """The width of the spaces, dots or dashes before a name, and the name."""
    match = INDENT.match(text)
    indent = match[0] if match else ""
    return len(indent.replace("\t", "  ").replace("\u3000", "  ")), text[len(indent) :].strip()


def looks_indented(widths: Sequence[int]) -> bool:
    """Stray spaces are few, or one wide, or skip steps."""
    steps = {width: step for step, width in enumerate(sorted(set(widths)))}
    indented = sum(width > widths[0] for width in widths)
    return (
        indented >= max(2, len(widths) / 5)
        and steps[widths[0]] == 0
        and all(wider - narrower > 1 for narrower, wider in pairwise(steps))
        and all(steps[lower] <= steps[upper] + 1 for upper, lower in pairwise(widths))
    )


def is_outline(numbers: Sequence[str]) -> bool:
    """Such as 1, 1.1, 1.1.1, 2."""
    filled = [number for number in numbers if number]
    return all(map(OUTLINE_NUMBER.fullmatch, filled)) and any(_parts(number)[1:] for number in filled)


def _parts(number: str) -> tuple[str, ...]:
    """1.2.0 is 1.2, and 01 is 1."""
    parts = [part.lstrip("0") for part in number.rstrip(".").split(".", DEEPEST_OUTLINE)]
    while parts[1:] and not parts[-1]:
        parts.pop()
    return tuple(parts)


def outline_parents(numbers: Sequence[str]) -> list[int | None]:
    """For each row, the index of the row whose number its own extends. The file may be sorted in any way."""
    rows: dict[tuple[str, ...], list[int]] = defaultdict(list)
    for index, number in enumerate(numbers):
        rows[_parts(number)].append(index)

    def holding(parts: tuple[str, ...]) -> list[int]:
        # A spreadsheet turns 1.10 into a second 1.1.
        namesakes = rows.get((parts[0], parts[1].rstrip("0")), []) if len(parts) == 2 else []
        return rows.get(parts) or (namesakes if namesakes[1:] else [])

    def parent(index: int, parts: tuple[str, ...]) -> int | None:
        for length in reversed(range(1, len(parts))):
            if found := holding(parts[:length]):  # Where the numbers start again, the nearest above.
                return found[max(bisect_left(found, index) - 1, 0)]
        return None

    return [parent(index, _parts(number)) for index, number in enumerate(numbers)]


def numbered_depths(numbers: Sequence[str]) -> list[int | None]:
    """From levels such as 2 or "..2", or from an outline's numbers. None where a cell is neither."""
    if is_outline(numbers):
        return [len(_parts(number)) if number else None for number in numbers]
    return [int(level[1]) if (level := LEVEL.fullmatch(number)) else None for number in numbers]


def heading_depths(is_heading: Sequence[bool]) -> list[int]:
    """Rows go under the heading above them. Headings that follow each other nest, from the innermost out."""
    depths: list[int] = []
    open_headings = 0
    for headings, run in groupby(is_heading):
        count = len(list(run))
        if headings:
            open_headings = max(open_headings, count)
            depths += range(open_headings - count, open_headings)
        else:
            depths += [open_headings] * count
    return depths


def rows_above(depths: Sequence[int]) -> list[int | None]:
    """For each row, the index of the nearest row above it that is less deep."""
    line: list[int] = []
    above: list[int | None] = []
    for index, depth in enumerate(depths):
        while line and depths[line[-1]] >= depth:
            line.pop()
        above.append(line[-1] if line else None)
        line.append(index)
    return above


def rows_below(depths: Sequence[int]) -> list[int | None]:
    """For each row, the index of the nearest row below it that is less deep."""
    return [None if index is None else len(depths) - 1 - index for index in rows_above(depths[::-1])][::-1]


def opens_each_group(depths: Sequence[int]) -> bool:
    """Whether every group of deeper rows has a row of its own just before it."""
    return depths[0] == min(depths) and all(lower <= upper + 1 for upper, lower in pairwise(depths))


def filled_levels(rows: Sequence[Sequence[str]]) -> list[list[str]]:
    """Columns such as System and Subsystem, with the names that are written once carried down.

    A new name ends the run of those to its right. In a column that repeats its names, a blank is a blank.
    """
    repeats = [any(a and a == b for a, b in pairwise(column)) for column in zip(*rows, strict=True)]
    filled = [list(row) for row in rows]
    for upper, lower in pairwise(filled):
        for index, text in enumerate(lower):
            if not text and not repeats[index]:
                lower[index] = upper[index]
            elif text != upper[index]:
                break
    return filled


def doubtful_blanks(filled: Sequence[Sequence[str]]) -> list[tuple[int, int]]:
    """The row and column of each blank that was left so, though it follows a name that stands only once."""
    return [
        (line, index)
        for line in range(1, len(filled))
        for index, (above, text) in enumerate(zip(filled[line - 1], filled[line], strict=True))
        if above and not text and filled[line - 1][:index] == filled[line][:index]
        if line == 1 or filled[line - 2][index] != above
    ]
