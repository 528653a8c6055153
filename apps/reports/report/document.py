"""The report as a page, and as one HTML file that needs no server and no network."""

from dataclasses import replace
from functools import cache
from pathlib import Path
from typing import Any

from django.contrib.staticfiles import finders
from django.template.loader import render_to_string
from django.utils.translation import gettext

from apps.reports.report.contents import Chapter, chapters
from apps.reports.report.paper import fit_to_paper
from apps.studies.blocks import Block, Section, Table
from apps.studies.models import Study
from rcm_site import __version__

STYLES = ("vendor/bootstrap/bootstrap.min.css", "site/site.css", "site/results.css", "reports/report.css")
SCRIPTS = ("plotly/plotly.min.js", "reports/report.js")


@cache
def _static(name: str) -> str:
    text = Path(str(finders.find(name))).read_text("utf-8")
    # Either would end, or unsettle, the script element that holds the text.
    return text.replace("</script", "<\\/script").replace("<!--", "\\x3c!--")


def _on_paper(block: Block) -> list[Block]:
    if not isinstance(block, Table):
        return [block]
    if len(block.rows) > block.printed_rows:
        cut = gettext("The first %(shown)s of %(count)s rows. The workbook has them all.")
        note = cut % {"shown": block.printed_rows, "count": len(block.rows)}
        block = replace(block, rows=block.rows[: block.printed_rows], note=f"{note} {block.note}")
    return list(fit_to_paper(block))


def _printed(section: Section, chapter: Chapter) -> Section:
    """A heading that only repeats the one just above it is left out."""
    blocks = [part for block in section.blocks for part in _on_paper(block)]
    repeats = section is chapter.sections[0] and str(section.title) == chapter.title and not section.stale
    return replace(section, title="" if repeats else section.title, blocks=blocks)


def page_context(study: Study) -> dict[str, Any]:
    """For reports/report.html, which then takes its styles and scripts from the site."""
    printed = [
        (chapter.title, [_printed(section, chapter) for section in chapter.sections])
        for chapter in chapters(study)
    ]
    page = {"study": study, "chapters": printed, "product_version": __version__}
    return page | {"styles": STYLES, "scripts": SCRIPTS}


def write_document(study: Study) -> bytes:
    within = {"stands_alone": True, "styles": map(_static, STYLES), "scripts": map(_static, SCRIPTS)}
    return render_to_string("reports/report.html", page_context(study) | within).encode()
