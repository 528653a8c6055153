"""How errors reach a REST client: `{"field": ["message"]}` for a field, else `{"detail": "message"}`."""

from typing import Any

from django.core.exceptions import ValidationError
from rest_framework import serializers, status, views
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
