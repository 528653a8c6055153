"""Reading a PNML document's elements and labels, whichever namespace and vintage they are in."""

import math
import re
from xml.etree.ElementTree import Element, ParseError

from defusedxml import DefusedXmlException
from defusedxml.ElementTree import fromstring

from apps.problems import Problem
from apps.tables.engine import MAX_UPLOAD_BYTES
from apps.tables.engine.decoding import decode

TOOL = "RCM Planner"
PM4PY_TOOL = "StochasticPetriNet"

# White space and byte-order marks, in any Unicode encoding.
_BEFORE_XML = b" \t\r\n\0\xef\xbb\xbf\xfe\xff"
_DECLARED_ENCODING = re.compile(rb"""\s*<\?xml[^>]*?encoding\s*=\s*["']([\w.-]+)["']""")


def parse_document(data: bytes) -> Element:
    """The root, with namespaces dropped from every tag."""
    if len(data) > MAX_UPLOAD_BYTES:
        raise Problem("The file is larger than %(limit)s MB.", limit=MAX_UPLOAD_BYTES // 2**20)
    if not data[:1000].lstrip(_BEFORE_XML).startswith(b"<"):
        raise Problem("This is not a PNML file: it does not begin as XML does.")
    declared = _DECLARED_ENCODING.match(data)
    encoding = declared[1].decode() if declared else ""
    # Editors save a file in another encoding and leave its declaration, so a declared Unicode one is only a
    # hint.
    text, _ = decode(data, "" if encoding.lower().startswith("utf") or _is_utf8(data) else encoding)
    try:
        root = fromstring(text.lstrip())
    except DefusedXmlException:
        raise Problem("The file defines XML entities, which are not read.") from None
    except ParseError as error:
        line = error.position[0] + text[: len(text) - len(text.lstrip())].count("\n")
        raise Problem("This is not a PNML file: its XML is broken at line %(line)s.", line=line) from None
    for element in root.iter():
        element.tag = element.tag.rpartition("}")[2]
    return root


def _is_utf8(data: bytes) -> bool:
    return data.decode("utf-8", "ignore").encode() == data


def label(element: Element, tag: str) -> str:
    """The text of a label: `<tag><text>`, PIPE's `<tag><value>`, `<tag value="">`, or an attribute."""
    child = element.find(tag)
    if child is None:
        return element.get(tag, "").strip()
    return (
        child.findtext("text") or child.findtext("value") or child.get("value") or child.text or ""
    ).strip()


def tool_data(element: Element, tool: str) -> Element | None:
    return next((child for child in element.findall("toolspecific") if child.get("tool") == tool), None)


def number(text: str) -> float:
    try:
        value = float(text)
    except ValueError:
        value = math.nan
    if not math.isfinite(value):
        raise Problem("“%(text)s” is not a number.", text=text[:60])
    return int(value) if value.is_integer() and abs(value) < 2**53 else value
