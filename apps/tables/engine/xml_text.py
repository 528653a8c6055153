"""XML from a stranger: an Open-PSA or a PNML file.

Expat is used directly because it gives line numbers, and lets each limit stop the parse as soon as it is
passed. Namespaces are not expanded, since a long one would be copied into every name.
"""

from collections.abc import Callable
from xml.parsers import expat

from apps.problems import Problem

from .limits import MAX_DEPTH, MAX_ELEMENTS


class BadXml(Problem):
    line = 1


def walk_xml(
    text: str,
    start: Callable[[str, dict[str, str], int], object],
    end: Callable[[str], object],
    characters: Callable[[str], object],
    elements_before: int = 0,
) -> int:
    """Calls `start` with each element's tag (without its prefix), attributes and line.

    Gives the number of elements, with those of the model's earlier files.
    """
    body = text.lstrip("\ufeff \t\r\n")
    skipped_lines = text.count("\n", 0, len(text) - len(body))
    parser = expat.ParserCreate()
    parser.buffer_text = True
    count, depth = elements_before, 0

    def opened(tag: str, attributes: dict[str, str]) -> None:
        nonlocal count, depth
        count, depth = count + 1, depth + 1
        if count > MAX_ELEMENTS:
            raise BadXml("The model has more than %(limit)s XML elements.", limit=f"{MAX_ELEMENTS:,}")
        if depth > MAX_DEPTH:
            raise BadXml("Elements are nested more than %(limit)s deep.", limit=MAX_DEPTH)
        start(tag.rpartition(":")[2], attributes, parser.CurrentLineNumber + skipped_lines)

    def closed(tag: str) -> None:
        nonlocal depth
        depth -= 1
        end(tag.rpartition(":")[2])

    def doctype(name: str, system: str | None, public: str | None, has_declarations: int) -> None:
        if system or has_declarations:
            raise BadXml("Document type definitions and entities are not accepted. Remove the DOCTYPE.")

    parser.StartElementHandler = opened
    parser.EndElementHandler = closed
    parser.CharacterDataHandler = characters
    parser.StartDoctypeDeclHandler = doctype
    try:
        parser.Parse(body, True)
    except BadXml as refusal:
        refusal.line = parser.CurrentLineNumber + skipped_lines
        raise
    except expat.ExpatError as error:
        broken = BadXml("This is not well-formed XML (%(reason)s).", reason=expat.ErrorString(error.code))
        broken.line = error.lineno + skipped_lines
        raise broken from None
    return count
