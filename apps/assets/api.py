"""Assets

Import the hierarchy, or add assets one by one, each with its `parent`. An asset has functions, and a
function has functional failures. `functional-failures/import/` adds both from one table.
"""

from typing import Any

from drf_spectacular.utils import extend_schema
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.routers import SimpleRouter

from apps.assets import serializers
from apps.assets.grids import AssetGrid, FailureGrid, FunctionGrid
from apps.assets.models import Asset, Function, FunctionalFailure
from apps.assets.uses import uses_of
from apps.grids.routes import api_routes
from apps.studies.rest.views import RecordViewSet


class UsedRecordViewSet(RecordViewSet):
    @extend_schema(responses=serializers.UseSerializer(many=True))
    @action(detail=True, pagination_class=None)
    def uses(self, request: Request, **address: Any) -> Response:
        """List what later steps have linked to this record"""
        return Response(serializers.UseSerializer(uses_of(self.get_object()), many=True).data)


class AssetViewSet(UsedRecordViewSet):
    """A component's failure model is its `distribution` with `failure_rate` or `mtbf` (exponential), or with
    `scale` and `shape` (Weibull or lognormal). A value that the `distribution` would not use is refused.
    """

    queryset = Asset.objects.all()
    serializer_class = serializers.AssetSerializer


class FunctionViewSet(RecordViewSet):
    queryset = Function.objects.all()
    serializer_class = serializers.FunctionSerializer


class FunctionalFailureViewSet(UsedRecordViewSet):
    queryset = FunctionalFailure.objects.all()
    serializer_class = serializers.FunctionalFailureSerializer


router = SimpleRouter()
router.register("assets", AssetViewSet)
router.register("functions", FunctionViewSet)
router.register("functional-failures", FunctionalFailureViewSet)

urlpatterns = [
    *api_routes("assets/", AssetGrid),
    *api_routes("functions/", FunctionGrid),
    *api_routes("functional-failures/", FailureGrid),
    *router.urls,
]
