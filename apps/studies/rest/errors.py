"""How errors reach a REST client: `{"field": ["message"]}` for a field, else `{"detail": "message"}`."""

from typing import Any

from django.core.exceptions import ValidationError
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.views import defaults
from rest_framework import exceptions, serializers, status, views
from rest_framework.response import Response

from apps.problems import Problem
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
    return views.exception_handler(error, context)


def not_found(request: HttpRequest, exception: Exception) -> HttpResponse:
    """An address that fits no route gets JSON under /api/, and the site's page elsewhere."""
    if request.path.startswith("/api/"):
        return JsonResponse({"detail": str(exceptions.NotFound.default_detail)}, status=404)
    return defaults.page_not_found(request, exception)
