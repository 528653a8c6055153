"""Replies to requests that no view could answer: a page for a person, and JSON for a script."""

import logging

from django.core.exceptions import DisallowedHost, RequestDataTooBig, TooManyFieldsSent, TooManyFilesSent
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.template.loader import render_to_string
from django.utils.deprecation import MiddlewareMixin
from django.utils.translation import gettext

from apps.studies.locking import is_busy

logger = logging.getLogger(__name__)

RETRY_SECONDS = 30


def _refusal(request: HttpRequest, status: int, message: str) -> HttpResponse:
    if "text/html" in request.headers.get("Accept", "") and not request.path.startswith("/api/"):
        return HttpResponse(
            render_to_string("refusal.html", {"message": message, "status": status}), status=status
        )
    return JsonResponse({"detail": message}, status=status)


def bad_request(request: HttpRequest, exception: Exception) -> HttpResponse:
    if isinstance(exception, RequestDataTooBig):
        message = gettext("The request is larger than 20 MB.")
    elif isinstance(exception, TooManyFieldsSent | TooManyFilesSent):
        message = gettext("The request holds too many fields or files.")
    elif isinstance(exception, DisallowedHost):
        message = gettext(
            "This site does not answer to that name. Its administrator can add the name to RCM_ALLOWED_HOSTS."
        )
    else:
        message = gettext("The request could not be read. Please reload the page.")
    return _refusal(request, 400, message)


class BusyDatabase(MiddlewareMixin):
    """A write that waited in vain for its turn has been undone, and can be sent again as it is.

    The reply is no redirect: while the browser stays on it, a reload sends the form again, files and all.
    """

    def process_exception(self, request: HttpRequest, error: Exception) -> HttpResponse | None:
        if not is_busy(error):
            return None
        logger.warning("A request gave up waiting for the database (%s)", error)
        message = gettext(
            "The database is busy with a long change, such as an import, so this was not saved. "
            "Try again in a minute."
        )
        response = _refusal(request, 503, message)
        response["Retry-After"] = str(RETRY_SECONDS)
        return response
