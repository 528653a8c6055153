from typing import Any

from drf_spectacular.utils import extend_schema
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.routers import SimpleRouter

from apps.assets.serializers import AssetSerializer
from apps.grids.routes import api_routes
from apps.jobs.api import Analysable
from apps.lifedata import serializers
from apps.lifedata.adopting import adopt_fit
from apps.lifedata.analyses import FIT
from apps.lifedata.grids import RecordGrid
from apps.lifedata.models import DataSet, LifeRecord
from apps.studies.rest.views import RecordViewSet


class DataSetViewSet(Analysable, RecordViewSet):
    queryset = DataSet.objects.all()
    serializer_class = serializers.LifeDataSetSerializer
    job_kind = FIT

    @extend_schema(request=serializers.AdoptFitSerializer, responses=AssetSerializer)
    @action(["post"], detail=True)
    def adopt(self, request: Request, **route: Any) -> Response:
        """Make one of the fits the component's failure model."""
        data_set, choice = self.get_object(), self.received(serializers.AdoptFitSerializer)
        return Response(AssetSerializer(adopt_fit(data_set, choice["distribution"])).data)


class LifeRecordViewSet(RecordViewSet):
    queryset = LifeRecord.objects.all()
    serializer_class = serializers.LifeRecordSerializer


router = SimpleRouter()
router.register("life-data", DataSetViewSet, "life-data")
router.register("life-records", LifeRecordViewSet, "life-record")

urlpatterns = [*api_routes("life-data/<int:parent>/records/", RecordGrid), *router.urls]
