from typing import Any

from django.http import HttpResponse
from django.urls import path
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema
from rest_framework import generics
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.routers import SimpleRouter

from apps.grids.routes import api_routes
from apps.sil import catalogue, results
from apps.sil.forms import BarrierForm, HazardForm, PolicyForm
from apps.sil.grids import BarrierGrid, HazardGrid, SystemRateGrid
from apps.sil.models import Barrier, Hazard, Policy, SystemRate
from apps.sil.sections import conditions_table
from apps.sil.shares import check_shares
from apps.studies.downloads import download_sheets
from apps.studies.rest.serializers import RecordSerializer
from apps.studies.rest.views import RecordViewSet, StudyScoped
from apps.tables.engine import ExportSheet


class SilPolicySerializer(RecordSerializer):
    class Meta:
        model = Policy
        fields = PolicyForm.Meta.fields


class PolicyView(StudyScoped, generics.RetrieveUpdateAPIView):
    """The bands of the levels, and the factors E, P and C. A change applies at once to every hazard."""

    queryset = Policy.objects.none()
    serializer_class = SilPolicySerializer

    def get_object(self) -> Policy:
        return Policy.of(self.study)


class SystemRateSerializer(RecordSerializer):
    class Meta:
        model = SystemRate
        fields = ["id", "version", "name", "tar_per_hour"]


class HazardSerializer(RecordSerializer):
    class Meta:
        model = Hazard
        fields = ["id", "version", *HazardForm.Meta.fields]


class BarrierSerializer(RecordSerializer):
    class Meta:
        model = Barrier
        fields = ["id", "version", "hazard", *BarrierForm.Meta.fields]


class SystemRateViewSet(RecordViewSet):
    queryset = SystemRate.objects.all()
    serializer_class = SystemRateSerializer


class HazardViewSet(RecordViewSet):
    queryset = Hazard.objects.all()
    serializer_class = HazardSerializer

    def perform_create(self, serializer: Any) -> None:
        serializer.save()
        check_shares(self.study)

    perform_update = perform_create


class BarrierViewSet(RecordViewSet):
    queryset = Barrier.objects.all()
    serializer_class = BarrierSerializer


class Allocation(StudyScoped):
    @extend_schema(responses=OpenApiTypes.OBJECT)
    def get(self, request: Request, slug: str) -> Response:
        """The working of every hazard, and the level of every function."""
        return Response(results.document(self.study))


class Catalogue(StudyScoped):
    @extend_schema(responses=OpenApiTypes.OBJECT)
    def get(self, request: Request, slug: str) -> Response:
        """Suggested exposures and barriers."""
        return Response({"entries": catalogue.entries()})


class Conditions(StudyScoped):
    @extend_schema(responses={(200, "*/*"): OpenApiTypes.BINARY})
    def get(self, request: Request, slug: str, extension: str) -> HttpResponse:
        """The safety-related application conditions, as `csv` or `xlsx`."""
        table = conditions_table(results.workings(self.study))
        sheet = ExportSheet(table.title, table.headings, table.rows)
        return download_sheets([sheet], f"{self.study} - {table.title}", extension)


router = SimpleRouter()
router.register("sil/system-rates", SystemRateViewSet, "system-rate")
router.register("sil/hazards", HazardViewSet, "hazard")
router.register("sil/barriers", BarrierViewSet, "barrier")

urlpatterns = [
    path("sil/policy/", PolicyView.as_view(), name="sil-policy"),
    path("sil/allocation/", Allocation.as_view(), name="sil-allocation"),
    path("sil/catalogue/", Catalogue.as_view(), name="sil-catalogue"),
    path("sil/conditions/export/<table_format:extension>/", Conditions.as_view(), name="sil-conditions"),
    *(
        route
        for grid in (HazardGrid, BarrierGrid, SystemRateGrid)
        for route in api_routes(f"sil/{grid.name}/", grid)
    ),
    *router.urls,
]
