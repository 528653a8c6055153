"""Sending a file to be saved."""

import re

from django.http import HttpResponse
from django.utils.http import content_disposition_header

CONTENT_TYPES = {
    "csv": "text/csv; charset=utf-8",
    "xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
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
