from typing import Any

from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.routers import SimpleRouter

from apps.assets.api import AssetSerializer
from apps.assets.models import Asset
from apps.grids.routes import api_routes
from apps.jobs.api import Analysable
from apps.lifedata.adopting import adopt_fit
from apps.lifedata.analyses import FIT
from apps.lifedata.grids import RecordGrid
from apps.lifedata.models import DataSet, LifeRecord
from apps.studies.rest.serializers import RecordSerializer, RefusesUnknownFields
from apps.studies.rest.views import RecordViewSet


class LifeDataSetSerializer(RecordSerializer):
    class Meta:
        model = DataSet
        fields = ["id", "uid", "version", "name", "asset", "hours_per_day", "as_of"]


class LifeRecordSerializer(RecordSerializer):
    class Meta:
        model = LifeRecord
        fields = ["id", "uid", "version", "data_set", *LifeRecord.edited_fields]


class AdoptFitSerializer(RefusesUnknownFields):
    distribution = serializers.ChoiceField(Asset.Distribution.choices)


class DataSetViewSet(Analysable, RecordViewSet):
    queryset = DataSet.objects.all()
    serializer_class = LifeDataSetSerializer
    job_kind = FIT

    @extend_schema(request=AdoptFitSerializer, responses=AssetSerializer)
    @action(["post"], detail=True)
    def adopt(self, request: Request, **route: Any) -> Response:
        """Make one of the fits the component's failure model."""
        data_set, choice = self.get_object(), AdoptFitSerializer(data=request.data)
        choice.is_valid(raise_exception=True)
        return Response(AssetSerializer(adopt_fit(data_set, choice.validated_data["distribution"])).data)


class LifeRecordViewSet(RecordViewSet):
    queryset = LifeRecord.objects.all()
    serializer_class = LifeRecordSerializer


router = SimpleRouter()
router.register("life-data", DataSetViewSet, "life-data")
router.register("life-records", LifeRecordViewSet, "life-record")

urlpatterns = [*api_routes("life-data/<int:parent>/records/", RecordGrid), *router.urls]
