"""The addresses that respondents get."""

import io

import segno
from django.http import HttpRequest
from django.urls import reverse


def address_of(request: HttpRequest, token: str) -> str:
    return request.build_absolute_uri(reverse("respond", args=[token]))


def qr_code(address: str) -> bytes:
    """As SVG, with the white margin that a camera needs."""
    drawing = io.BytesIO()
    segno.make_qr(address, error="m").save(drawing, kind="svg", scale=8, light="white")
    return drawing.getvalue()
