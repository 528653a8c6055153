"""The product's settings, for the throwaway site of `fuzz_api`."""

from django.db import connection, transaction

from rcm_site.settings import *  # noqa: F403
from rcm_site.settings import MIDDLEWARE

EMAIL_ENABLED = True
EMAIL_BACKEND = "django.core.mail.backends.dummy.EmailBackend"
MIDDLEWARE = [*MIDDLEWARE, f"{__name__}.undo"]


def undo(respond):
    """A request with the header `X-Undo` is answered as usual, and then leaves the study as it found it."""

    def middleware(request):
        if "X-Undo" not in request.headers:
            return respond(request)
        with transaction.atomic():
            response = respond(request)
            if connection.vendor == "postgresql" and response.status_code < 300:
                connection.check_constraints()  # As a commit would.
            transaction.set_rollback(True)
        return response

    return middleware
