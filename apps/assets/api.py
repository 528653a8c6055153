from typing import Any

from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.routers import SimpleRouter

from apps.assets.grids import AssetGrid, FailureGrid, FunctionGrid
from apps.assets.models import Asset, Function, FunctionalFailure
from apps.assets.uses import uses_of
from apps.grids.routes import api_routes
from apps.studies.rest.serializers import RecordSerializer
from apps.studies.rest.views import RecordViewSet


class AssetSerializer(RecordSerializer):
    mean_life = serializers.FloatField(read_only=True, allow_null=True)
    own_columns = serializers.DictField(child=serializers.CharField(allow_blank=True), required=False)

    class Meta:
        model = Asset
        fields = ["id", "uid", "version", *Asset.edited_fields, "mean_life", "own_columns"]


class FunctionSerializer(RecordSerializer):
    class Meta:
        model = Function
        fields = ["id", "uid", "version", "asset", "description", "kind"]


class FunctionalFailureSerializer(RecordSerializer):
    class Meta:
        model = FunctionalFailure
        fields = ["id", "uid", "version", "function", "code", "description", "kind", "significant"]


class UsingRecordSerializer(serializers.Serializer):
    text = serializers.CharField()
    url = serializers.CharField()


class UseSerializer(serializers.Serializer):
    kind = serializers.CharField()
    count = serializers.IntegerField()
    records = UsingRecordSerializer(many=True)


class UsedRecordViewSet(RecordViewSet):
    @extend_schema(responses=UseSerializer(many=True))
    @action(detail=True, pagination_class=None)
    def uses(self, request: Request, **address: Any) -> Response:
        """What other steps have linked to this record."""
        return Response(UseSerializer(uses_of(self.get_object()), many=True).data)


class AssetViewSet(UsedRecordViewSet):
    queryset = Asset.objects.all()
    serializer_class = AssetSerializer


class FunctionViewSet(RecordViewSet):
    queryset = Function.objects.all()
    serializer_class = FunctionSerializer


class FunctionalFailureViewSet(UsedRecordViewSet):
    queryset = FunctionalFailure.objects.all()
    serializer_class = FunctionalFailureSerializer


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
