"""Plan

Add the calendar's `checks/`, and a plan with its goal. `run/` chooses one strategy for each component that
has any. `schedule/` spells the best plan out, and `adopt/` makes it the study's. Unless `plan-limits/`
say otherwise, no top event may become likelier than under the `current` strategies.
"""

from typing import Any

from django.http import HttpResponse
from django.shortcuts import get_object_or_404
from django.urls import path
from drf_spectacular.utils import extend_schema
from rest_framework import status
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.routers import SimpleRouter

from apps.grids.routes import api_routes
from apps.jobs.analyses import analysis_of
from apps.jobs.api import Analysable, gives
from apps.plans import adopting, serializers, shapes
from apps.plans.analyses import SEARCH
from apps.plans.exporting import export
from apps.plans.grids import CheckGrid
from apps.plans.models import Adoption, Check, Limit, Plan
from apps.studies import deleting
from apps.studies.rest.shapes import files
from apps.studies.rest.views import RecordViewSet, StudyScoped


class CheckViewSet(RecordViewSet):
    """A visit on the study's calendar, at which tasks can be done."""

    queryset = Check.objects.all()
    serializer_class = serializers.CheckSerializer


class LimitViewSet(RecordViewSet):
    """How a plan treats one top event. Without a limit, it may be no likelier than today."""

    queryset = Limit.objects.all()
    serializer_class = serializers.PlanLimitSerializer


@gives(shapes.ANALYSIS)
class PlanViewSet(Analysable, RecordViewSet):
    queryset = Plan.objects.all()
    serializer_class = serializers.PlanSerializer
    job_kind = SEARCH

    @extend_schema(responses={200: shapes.COMPUTED_SCHEDULE})
    @action(detail=True, query_serializer=serializers.PlanPointSerializer)
    def schedule(self, request: Request, **route: Any) -> Response:
        """Read one plan of the latest result: its strategies, tasks and top events, beside today's"""
        analysis = analysis_of(SEARCH, self.get_object())
        schedule = adopting.computed_schedule(analysis, self.query.get("point"))
        return Response({"stale": analysis.is_stale, **schedule})

    @extend_schema(request=serializers.AdoptPlanSerializer, responses={201: serializers.AdoptionSerializer})
    @action(["post"], detail=True)
    def adopt(self, request: Request, **route: Any) -> Response:
        """Make it the study's adopted plan, in place of any other"""
        plan, choice = self.get_object(), self.received(serializers.AdoptPlanSerializer)
        adoption = adopting.adopt(plan, request.user, **choice)
        return Response(serializers.AdoptionSerializer(adoption).data, status.HTTP_201_CREATED)


class PlanExport(StudyScoped):
    query_serializer = serializers.PlanPointSerializer

    @extend_schema(responses=files("csv", "xlsx"))
    def get(self, request: Request, pk: int, extension: str, **route: Any) -> HttpResponse:
        """Export the task list of one plan of the latest result"""
        analysis = analysis_of(SEARCH, get_object_or_404(Plan, study=self.study, pk=pk))
        schedule = adopting.computed_schedule(analysis, self.query.get("point"))
        return export(schedule, self.study, analysis.subject.name, extension, stale=analysis.is_stale)


class Adopted(StudyScoped):
    @extend_schema(responses=serializers.AdoptionSerializer)
    def get(self, request: Request, **route: Any) -> Response:
        """Read the adopted plan"""
        return Response(serializers.AdoptionSerializer(get_object_or_404(Adoption, study=self.study)).data)

    @extend_schema(responses={204: None})
    def delete(self, request: Request, **route: Any) -> Response:
        """Withdraw the adopted plan."""
        deleting.delete(get_object_or_404(Adoption, study=self.study))
        return Response(status=status.HTTP_204_NO_CONTENT)


class AdoptedExport(StudyScoped):
    @extend_schema(responses=files("csv", "xlsx"))
    def get(self, request: Request, extension: str, **route: Any) -> HttpResponse:
        """Export the adopted task list"""
        adoption = get_object_or_404(Adoption, study=self.study)
        return export(
            adoption.schedule, self.study, str(adoption), extension, stale=adopting.is_outdated(adoption)
        )


router = SimpleRouter()
router.register("checks", CheckViewSet)
router.register("plans", PlanViewSet)
router.register("plan-limits", LimitViewSet, "plan-limit")

urlpatterns = [
    *api_routes("checks/", CheckGrid),
    path("plans/<int:pk>/export/<table_format:extension>/", PlanExport.as_view(), name="plan-export"),
    path("adopted-plan/", Adopted.as_view(), name="adopted-plan"),
    path(
        "adopted-plan/export/<table_format:extension>/", AdoptedExport.as_view(), name="adopted-plan-export"
    ),
    *router.urls,
]
