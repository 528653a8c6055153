"""Brings the Chinese catalogues up to date with the source, and compiles them: `make messages`.

It needs no gettext. The compiled catalogues are committed, so users need no tool at all.
"""

import ast
import io
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from babel.messages import Catalog, Message
from babel.messages.extract import DEFAULT_KEYWORDS, extract
from babel.messages.mofile import write_mo
from babel.messages.pofile import read_po, write_po
from django.utils.translation.template import templatize

ROOT = Path(__file__).resolve().parent.parent
FOLDER = ROOT / "locale/zh_Hant/LC_MESSAGES"
DOMAINS = ("django", "djangojs")
HEADER = "# RCM Planner in Traditional Chinese, as written in Taiwan. It is model-translated."


def _keywords(sources: list[Path]) -> dict[str, Any]:
    """The gettext functions, and `Problem` with its subclasses."""
    problems = {"Problem"}
    for path in sources:
        problems.update(re.findall(r"^class (\w+)\(Problem\)", path.read_text("utf-8"), re.MULTILINE))
    lazy = {f"{name}_lazy": DEFAULT_KEYWORDS[name] for name in ("gettext", "ngettext", "pgettext")}
    return {**DEFAULT_KEYWORDS, **lazy, **dict.fromkeys([*problems, "gettext_noop"], (1,))}


def _sources(domain: str) -> list[Path]:
    if domain == "djangojs":
        return sorted(path for path in ROOT.glob("static/**/*.js") if "vendor" not in path.parts)
    code = [path for folder in ("apps", "rcm_site") for path in ROOT.glob(f"{folder}/**/*.py")]
    return sorted(
        [*(path for path in code if "migrations" not in path.parts), *ROOT.glob("templates/**/*.*")]
    )


def _in_python(text: str, keywords: dict[str, Any]) -> Iterator[tuple[Any, Any]]:
    """By the syntax tree, since Babel's own reader does not look inside f-strings."""
    for node in ast.walk(ast.parse(text)):
        name = ast.unparse(node.func).rpartition(".")[2] if isinstance(node, ast.Call) else ""
        if name in keywords and isinstance(node, ast.Call):
            count = 2 if name.startswith(("ngettext", "pgettext")) else 1
            texts = [each.value for each in node.args[:count] if isinstance(each, ast.Constant)]
            if len(texts) == count:
                context = texts.pop(0) if name.startswith("pgettext") else None
                yield texts[0] if len(texts) == 1 else tuple(texts), context


def _messages(path: Path, keywords: dict[str, Any]) -> Iterator[tuple[Any, Any]]:
    text = path.read_text("utf-8")
    if path.suffix == ".py":
        yield from _in_python(text, keywords)
        return
    if path.suffix != ".js":
        # Django turns a template into gettext calls among filler, with the template's own indentation.
        text = "\n".join(line.strip() for line in templatize(text).splitlines())
    method = "javascript" if path.suffix == ".js" else "python"
    options = {"parse_template_string": True, "jsx": False}
    for _, message, _, context in extract(method, io.BytesIO(text.encode()), keywords, options=options):
        yield message, context


def in_source(domain: str) -> Catalog:
    sources = _sources(domain)
    keywords = _keywords(sources)
    catalog = Catalog("zh_Hant", domain, HEADER, "RCM Planner", fuzzy=False)
    for path in sources:
        for message, context in _messages(path, keywords):
            catalog.add(message, locations=[(path.relative_to(ROOT).as_posix(), 0)], context=context)
    return catalog


def stored(domain: str) -> Catalog:
    with (FOLDER / f"{domain}.po").open("rb") as file:
        return read_po(file)


def translation_of(message: Message) -> str:
    """Chinese has one form for any number."""
    return (message.string if isinstance(message.string, str) else next(iter(message.string or ()), "")) or ""


def compiled(catalog: Catalog) -> bytes:
    content = io.BytesIO()
    write_mo(content, catalog)
    return content.getvalue()


def save(domain: str, catalog: Catalog) -> None:
    with (FOLDER / f"{domain}.po").open("wb") as file:
        write_po(file, catalog, width=0, ignore_obsolete=True, include_lineno=False)
    (FOLDER / f"{domain}.mo").write_bytes(compiled(stored(domain)))


def main() -> None:
    for domain in DOMAINS:
        catalog = stored(domain)
        catalog.update(in_source(domain), no_fuzzy_matching=True, update_creation_date=False)
        save(domain, catalog)
        missing = [message for message in catalog if message.id and not translation_of(message)]
        print(f"{domain}.po: {len(catalog)} messages, {len(missing)} to translate")


if __name__ == "__main__":
    main()
