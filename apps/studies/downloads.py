"""Sending a file to be saved."""

import re
from collections.abc import Sequence

from django.http import HttpResponse
from django.utils.http import content_disposition_header

from apps.tables.engine import CSV_TYPE, XLSX_TYPE, ExportSheet, write_csv, write_xlsx

CONTENT_TYPES = {
    "csv": CSV_TYPE,
    "xlsx": XLSX_TYPE,
    "html": "text/html; charset=utf-8",
    "xml": "application/xml",
    "pnml": "application/xml",
    "rcm.zip": "application/zip",
    "svg": "image/svg+xml",
}


def download(content: bytes, name: str, extension: str) -> HttpResponse:
    """`name` may be a user's text, in any script."""
    stem = re.sub(r'[\x00-\x1f\x7f\\/:*?"<>|]+', " ", name).strip(" .")[:100] or "export"
    response = HttpResponse(content, content_type=CONTENT_TYPES.get(extension, "application/octet-stream"))
    response["Content-Disposition"] = content_disposition_header(True, f"{stem}.{extension}") or "attachment"
    return response


def download_sheets(sheets: Sequence[ExportSheet], name: str, extension: str) -> HttpResponse:
    """With "csv", the first sheet's header and rows. Otherwise a workbook of them all."""
    if extension == "csv":
        return download(write_csv(sheets[0].headers, sheets[0].rows), name, "csv")
    return download(write_xlsx(sheets), name, "xlsx")
