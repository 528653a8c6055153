from functools import cache
from typing import Any

from drf_spectacular.views import SpectacularAPIView
from rest_framework.request import Request
from rest_framework.response import Response


@cache
def _built() -> dict[str, Any]:
    return SpectacularAPIView.generator_class().get_schema(public=True)


class SchemaView(SpectacularAPIView):
    """Building the schema takes seconds, and anyone may ask for it, so that is done once."""

    def _get_schema_response(self, request: Request) -> Response:
        return Response(_built())
