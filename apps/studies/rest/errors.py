"""How errors reach a REST client: `{"field": ["message"]}` for a field, else `{"detail": "message"}`."""

from typing import Any

from django.core.exceptions import ValidationError
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.utils.translation import gettext
from django.views import defaults
from rest_framework import exceptions, serializers, status, views
from rest_framework.response import Response
from rest_framework.settings import api_settings

from apps.problems import Problem
from apps.studies.access import READING_METHODS
from apps.studies.deleting import InUse
from apps.studies.models import Conflict
from apps.studies.wording import explain


def handle(error: Exception, context: dict[str, Any]) -> Response | None:
    if isinstance(error, Problem):
        body = {"detail": explain(error), **({"where": error.where} if error.where else {})}
        refused = isinstance(error, Conflict | InUse)
        return Response(body, status.HTTP_409_CONFLICT if refused else status.HTTP_400_BAD_REQUEST)
    if isinstance(error, ValidationError):
        error = serializers.ValidationError(serializers.as_serializer_error(error))
    reply = views.exception_handler(error, context)
    if reply and isinstance(reply.data, dict) and api_settings.NON_FIELD_ERRORS_KEY in reply.data:
        reply.data["detail"] = " ".join(reply.data.pop(api_settings.NON_FIELD_ERRORS_KEY))
    return reply


def not_found(request: HttpRequest, exception: Exception) -> HttpResponse:
    """An address that fits no route gets JSON under /api/, and the site's page elsewhere."""
    if request.path.startswith("/api/"):
        if request.method not in READING_METHODS and not request.path.endswith("/"):
            # A 404 would become a redirect. Clients follow that by GET, and get 200 for a lost write.
            return JsonResponse({"detail": gettext("End the address with a slash.")}, status=400)
        return JsonResponse({"detail": str(exceptions.NotFound.default_detail)}, status=404)
    return defaults.page_not_found(request, exception)
