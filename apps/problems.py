"""The one exception for input that a user can put right.

Engines and file readers know nothing of Django, so a `Problem` keeps its English template apart from its
values. The page or API that shows it translates the template first (`apps.studies.wording.explain`).
"""

import math
from collections.abc import Callable, Sequence
from numbers import Integral
from typing import Any


class Problem(ValueError):
    """`Problem("Gate %(gate)s has no inputs.", gate="E1", where="E1")`.

    The template is a string literal, so that it can be extracted for translation. `where` names the field or
    node that the message belongs beside. A value may itself be a `Problem`, to put a cause inside a context,
    or a list of names, which is joined as the reader's language joins them.
    """

    def __init__(self, template: str, /, *, where: str = "", **values: object) -> None:
        super().__init__(template)
        self.template = template
        self.where = where
        self.values = values

    def render(self, translate: Callable[[str], str] = str) -> str:
        values = {name: _worded(value, translate) for name, value in self.values.items()}
        text = translate(self.template)
        return text % values if values else text

    def __str__(self) -> str:
        return self.render()

    def to_json(self) -> dict[str, Any]:
        values = {name: _storable(value) for name, value in self.values.items()}
        return {"template": self.template, "where": self.where, "values": values}

    @staticmethod
    def from_json(stored: dict[str, Any]) -> "Problem":
        values = {
            name: Problem.from_json(value) if isinstance(value, dict) else value
            for name, value in stored["values"].items()
        }
        return Problem(stored["template"], where=stored["where"], **values)


def first_few(names: Sequence[str], most: int) -> list[str]:
    """For a message that names what it is about, which may be thousands."""
    return [*names[:most], *(["…"] if len(names) > most else [])]


def _worded(value: object, translate: Callable[[str], str]) -> object:
    if isinstance(value, Problem):
        return value.render(translate)
    return translate(", ").join(map(str, value)) if isinstance(value, list) else value


def _storable(value: object) -> object:
    if isinstance(value, Problem):
        return value.to_json()
    if isinstance(value, list):
        return list(map(str, value))
    if isinstance(value, Integral):
        return int(value)
    return value if isinstance(value, float) and math.isfinite(value) else str(value)
