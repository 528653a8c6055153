"""XML from a stranger, as a small tree of elements that know their line.

Expat is used directly because it gives line numbers, and lets each limit stop the parse as soon as it is
passed.
"""

import codecs
import re
from dataclasses import dataclass, field
from xml.parsers import expat

from apps.problems import Problem
from apps.tables.engine.decoding import decode

MAX_ELEMENTS = 500_000
MAX_DEPTH = 5_000
DECLARED_ENCODING = re.compile(rb"""\s*<\?xml[^>]{0,100}?encoding\s*=\s*["']([A-Za-z][\w.-]{0,40})["']""")


@dataclass(slots=True, eq=False, repr=False)
class Element:
    tag: str
    attributes: dict[str, str]
    file: str
    line: int
    children: list["Element"] = field(default_factory=list)
    text: list[str] = field(default_factory=list)

    def problem(self, cause: Problem) -> Problem:
        return located(self.file, self.line, cause)

    def required(self, attribute: str) -> str:
        if value := self.attributes.get(attribute, "").strip():
            return value
        raise self.problem(
            Problem("<%(tag)s> needs the attribute “%(attribute)s”.", tag=self.tag, attribute=attribute)
        )

    def only(self, children: list["Element"]) -> "Element":
        if len(children) != 1:
            raise self.problem(
                Problem(
                    "<%(tag)s> must hold exactly one item, not %(count)s.", tag=self.tag, count=len(children)
                )
            )
        return children[0]

    def unsupported(self) -> Problem:
        return self.problem(Problem("<%(tag)s> is not supported here.", tag=self.tag))


def located(file: str, line: int, cause: Problem) -> Problem:
    return Problem("%(file)s, line %(line)s: %(cause)s", file=file, line=line, cause=cause, where=cause.where)


def parse(file: str, content: bytes, most_elements: int = MAX_ELEMENTS) -> tuple[Element, int]:
    """The root, and the number of elements."""
    text = _text_of(file, content)
    body = text.lstrip("\ufeff \t\r\n")
    skipped_lines = text.count("\n", 0, len(text) - len(body))
    parser = expat.ParserCreate()
    parser.buffer_text = True
    path = [Element("", {}, file, 0)]
    count = 0

    def refusal(cause: Problem) -> Problem:
        return located(file, parser.CurrentLineNumber + skipped_lines, cause)

    def start(tag: str, attributes: dict[str, str]) -> None:
        nonlocal count
        if (count := count + 1) > most_elements:
            raise refusal(
                Problem("The model has more than %(limit)s XML elements.", limit=f"{MAX_ELEMENTS:,}")
            )
        if len(path) > MAX_DEPTH:
            raise refusal(Problem("Elements are nested more than %(limit)s deep.", limit=MAX_DEPTH))
        element = Element(tag.rpartition(":")[2], attributes, file, parser.CurrentLineNumber + skipped_lines)
        path[-1].children.append(element)
        path.append(element)

    def characters(data: str) -> None:
        if path[-1].tag == "label" or not data.isspace():
            path[-1].text.append(data)

    def doctype(name: str, system: str | None, public: str | None, has_declarations: int) -> None:
        if system or has_declarations:
            raise refusal(
                Problem("Document type definitions and entities are not accepted. Remove the DOCTYPE.")
            )

    parser.StartElementHandler = start
    parser.EndElementHandler = lambda tag: path.pop()
    parser.CharacterDataHandler = characters
    parser.StartDoctypeDeclHandler = doctype
    try:
        parser.Parse(body, True)
    except expat.ExpatError as error:
        cause = Problem("This is not well-formed XML (%(reason)s).", reason=expat.ErrorString(error.code))
        raise located(file, error.lineno + skipped_lines, cause) from None
    return path[0].children[0], count


def _text_of(file: str, content: bytes) -> str:
    declared = DECLARED_ENCODING.match(content[:300])
    encoding = declared[1].decode() if declared else ""
    try:
        # Editors save a file in their own encoding and leave "UTF-8" or "UTF-16" standing in its first line.
        if encoding and codecs.lookup(encoding).name.startswith("utf"):
            encoding = ""
        return decode(content, encoding)[0]
    except (LookupError, UnicodeError):
        raise located(file, 1, Problem("“%(name)s” is not a known encoding.", name=encoding)) from None
    except Problem as cause:
        if cause.where != "encoding":
            cause = Problem("This is not an XML file.")
        raise Problem("%(name)s: %(cause)s", name=file, cause=cause) from None
