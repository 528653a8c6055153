"""What every reply passes through."""

import logging
from collections.abc import Callable

from django.http import HttpRequest, HttpResponse, JsonResponse
from django.template.loader import render_to_string
from django.utils.deprecation import MiddlewareMixin
from django.utils.translation import gettext

from apps.studies.locking import is_busy

logger = logging.getLogger(__name__)

# Plotly, Tabulator and JointJS set inline styles, and export images through data: and blob: addresses.
POLICY = (
    "default-src 'self'; style-src 'self' 'unsafe-inline'; img-src 'self' data: blob:; "
    "base-uri 'none'; form-action 'self'; frame-ancestors 'none'"
)
RETRY_SECONDS = 30

View = Callable[[HttpRequest], HttpResponse]


def content_security_policy(get_response: View) -> View:
    def add_header(request: HttpRequest) -> HttpResponse:
        response = get_response(request)
        response.headers.setdefault("Content-Security-Policy", POLICY)
        return response

    return add_header


class BusyDatabase(MiddlewareMixin):
    """A write that waited in vain for its turn has been undone, and can be sent again as it is."""

    def process_exception(self, request: HttpRequest, error: Exception) -> HttpResponse | None:
        if not is_busy(error):
            return None
        logger.warning("A request gave up waiting for the database (%s)", error)
        message = gettext(
            "The database is busy with a long change, such as an import, so this was not saved. "
            "Try again in a minute."
        )
        headers = {"Retry-After": str(RETRY_SECONDS)}
        # No redirect: while the browser stays on this reply, a reload sends the form again, files and all.
        if "text/html" in request.headers.get("Accept", "") and not request.path.startswith("/api/"):
            page = render_to_string("503.html", {"message": message})
            return HttpResponse(page, status=503, headers=headers)
        return JsonResponse({"detail": message}, status=503, headers=headers)
