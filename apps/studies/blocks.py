"""What a result is made of. An app describes it once, for its page and for the report.

`{% show section %}` renders any of these, or a list of them. All text is plain, and is escaped when it is
shown.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, ClassVar, Literal

from django.utils.functional import Promise

from apps.studies.wording import DIGITS

Words = str | Promise
Tone = Literal["plain", "info", "success", "warning", "danger"]


@dataclass(frozen=True)
class Text:
    template: ClassVar[str] = "blocks/text.html"

    text: Words
    tone: Tone = "plain"


@dataclass(frozen=True)
class Chart:
    """A figure from `charts.new_figure`. Its title is shown above it, and read out by screen readers.

    A function that builds the figure may take its place. The workbook, which shows no chart, never calls it.
    """

    template: ClassVar[str] = "blocks/chart.html"

    title: Words
    figure: Any
    note: Words = ""

    def draw(self) -> Any:
        return self.figure() if callable(self.figure) else self.figure


@dataclass(frozen=True)
class Link:
    """A table cell that leads to a page."""

    text: Words
    url: str


@dataclass(frozen=True)
class Badge:
    """A table cell with a verdict. The text carries the meaning; the tone only colours it."""

    text: Words
    tone: Tone = "plain"


@dataclass(frozen=True)
class Heading:
    label: Words
    unit: Words = ""
    digits: int = DIGITS
    #: Fixed places in place of `digits`, so that a column of ratios lines up. Not for what may be tiny.
    decimals: int | None = None

    def __str__(self) -> str:
        return f"{self.label} ({self.unit})" if self.unit else str(self.label)


@dataclass(frozen=True)
class Table:
    """A read-only table that sorts, filters and exports.

    A cell is text, a number, a boolean, a date, None, an `Estimate` (or its stored mapping), a `Link` or a
    `Badge`.
    """

    template: ClassVar[str] = "blocks/table.html"

    title: Words
    headings: Sequence[Heading | Words]
    rows: Sequence[Sequence[Any]]
    note: Words = ""
    printed_rows: int = 1000  #: The report leaves the rest to its workbook.


@dataclass(frozen=True)
class Drawing:
    """Anything else, such as a diagram: a template of the app's own, with its context."""

    template: str
    context: Mapping[str, Any] = field(default_factory=dict)


Block = Text | Chart | Table | Drawing


@dataclass(frozen=True)
class Section:
    """A result: the answer in a sentence, then charts and tables, then the method."""

    template: ClassVar[str] = "blocks/section.html"

    title: Words
    answer: Words = ""
    blocks: Sequence[Block] = ()
    method: Words = ""
    stale: bool = False
    seed: int | None = None
