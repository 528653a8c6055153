"""JSON from a stranger: a request's body, an archive's member, or our own notes inside an XML file."""

import json
import math
import re
from collections import Counter
from itertools import islice
from typing import Any

from apps.problems import Problem

#: A parsed value takes up to about 100 bytes however short its text, so values are counted first.
MAX_VALUES = 2_000_000
#: Code that walks anything much deeper might overflow the stack. A fault tree's deepest expression takes 100.
MAX_NESTING = 120
MAX_DIGITS = 400
VALUE = re.compile(r'"(?:[^"\\]++|\\.)*+"?|[\[{]|[^\s"\[\]{},:]++', re.DOTALL)


def parse_json(text: str, most_values: int | None = MAX_VALUES, *, unique_keys: bool = False) -> Any:
    """Its numbers are all finite. Without `unique_keys`, the last value of a repeated key counts."""
    if most_values and _has_more_values(text, most_values):
        raise Problem("The JSON holds more than %(limit)s values.", limit=f"{most_values:,}")
    too_deep = Problem("The JSON nests more than %(limit)s levels deep.", limit=MAX_NESTING)
    try:
        value = json.loads(
            text,
            parse_constant=_finite,
            parse_float=_finite,
            parse_int=_whole,
            object_pairs_hook=_object if unique_keys else None,
        )
    except RecursionError:
        raise too_deep from None
    except json.JSONDecodeError as error:
        raise Problem(
            "The JSON is broken at line %(line)s, character %(column)s.",
            line=error.lineno,
            column=error.colno,
        ) from None
    if _nesting(value) > MAX_NESTING:
        raise too_deep
    return value


def _has_more_values(text: str, most: int) -> bool:
    # The first count is quick, but takes in the marks inside strings.
    return sum(map(text.count, "[{,:")) >= most and any(islice(VALUE.finditer(text), most, None))


def _object(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    found = dict(pairs)
    if len(found) < len(pairs):
        ((name, _),) = Counter(name for name, _ in pairs).most_common(1)
        raise Problem("An object in the JSON has “%(name)s” more than once.", name=name[:60])
    return found


def _finite(text: str) -> float:
    if len(text) > MAX_DIGITS or not math.isfinite(value := float(text)):
        raise Problem("“%(value)s” is not a finite number.", value=text[:40])
    return value


def _whole(text: str) -> int:
    if len(text) > 300:
        _finite(text)
    return int(text)


def _nesting(value: Any) -> int:
    depth, level = 0, [value]
    while level := [item for item in level if isinstance(item, dict | list)]:
        depth += 1
        level = [child for item in level for child in (item.values() if isinstance(item, dict) else item)]
    return depth
