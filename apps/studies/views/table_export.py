"""Saves any result table as a spreadsheet. The page sends the rows as they are sorted and filtered."""

from typing import Any

from django.contrib.auth.decorators import login_required
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.utils.translation import gettext
from django.views.decorators.http import require_POST

from apps.problems import Problem
from apps.studies.cells import spread_estimates
from apps.studies.downloads import download_sheets
from apps.studies.wording import explain
from apps.tables.engine import ExportSheet, parse_json

MOST_CELLS = 4_000_000


def _is_cell(cell: Any) -> bool:
    parts = cell if isinstance(cell, list) and len(cell) == 3 else [cell]
    return all(part is None or isinstance(part, str | int | float) for part in parts)


def _is_row(row: Any) -> bool:
    return isinstance(row, list) and all(map(_is_cell, row))


@login_required
@require_POST
def export_table(request: HttpRequest) -> HttpResponse:
    try:
        table = parse_json(request.body.decode(), MOST_CELLS)
        title, (headings, *rows) = str(table["title"]), table["rows"]
        if not all(_is_row(row) and len(row) == len(headings) for row in table["rows"]):
            raise ValueError
        sheet = ExportSheet(title, *spread_estimates([str(each or "") for each in headings], rows))
        return download_sheets([sheet], title, table["format"])
    except Problem as problem:
        return JsonResponse({"detail": explain(problem)}, status=400)
    except (ValueError, TypeError, KeyError, OverflowError):
        return JsonResponse({"detail": gettext("The request does not hold a table.")}, status=400)
