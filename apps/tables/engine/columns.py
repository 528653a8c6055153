"""What a caller expects of a table's columns."""

import re
import unicodedata
from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass
from functools import cached_property
from typing import Any, Literal

Kind = Literal["text", "number", "integer", "boolean", "date", "choice"]
Measure = Literal["", "money", "time", "rate"]


@dataclass(frozen=True)
class Column:
    """A header matches by name, label or alias, whatever its case, spacing and punctuation.

    Labels may be lazily translated strings. A header's bracketed ending is ignored, except over numbers,
    where it must be a range such as "(1-10)" or one of `units`: neither "Interval (days)" nor "Interval in
    days" is taken for a column in hours.
    """

    name: str
    label: Any = ""
    _: KW_ONLY
    aliases: Sequence[str] = ()  # Earlier ones are preferred.
    kind: Kind = "text"
    required: bool = False  # The column must be there, and none of its cells blank.
    default: Any = None  # For a blank cell or an absent column. Text falls back to "".
    # For kind "choice": values, or (value, label, other spellings...), so that Django's `choices` fit.
    choices: Sequence[Any] = ()
    minimum: float | None = None
    maximum: float | None = None
    max_length: int | None = None
    units: Sequence[str] = ()
    # Money and times run into thousands, so there 1.200 may well be 1200.
    measure: Measure = ""
    # Those of its spellings that also head other things, such as "Rate". They match, with a warning.
    vague_aliases: Sequence[str] = ()

    @property
    def title(self) -> str:
        return str(self.label or self.name)

    @property
    def is_numeric(self) -> bool:
        return self.kind in ("number", "integer")

    @property
    def blank(self) -> Any:
        return "" if self.default is None and self.kind == "text" else self.default

    @property
    def spellings(self) -> list[str]:
        return [self.title, self.name, *map(str, self.aliases)]

    @cached_property
    def choice_entries(self) -> list[tuple[Any, ...]]:
        return [tuple(entry) if isinstance(entry, tuple | list) else (entry,) for entry in self.choices]


def fold(text: str) -> str:
    """Without differences of case, width and spacing."""
    return " ".join(unicodedata.normalize("NFKC", text).casefold().split())


def normalise_header(text: str) -> str:
    """Only letters and digits, without accents. A percent sign stays, since it changes a number."""
    return re.sub(r"[^\w%]|_", "", unicodedata.normalize("NFKD", text).casefold()) or text.strip()
