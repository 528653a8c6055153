from django.urls import path
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema
from rest_framework import serializers, status
from rest_framework.request import Request
from rest_framework.response import Response

from apps.reports.results import results_document
from apps.reports.snapshot import copy_study
from apps.studies.api import StudySerializer
from apps.studies.models import Role
from apps.studies.rest.serializers import RefusesUnknownFields
from apps.studies.rest.views import StudyScoped


class Results(StudyScoped):
    @extend_schema(responses=OpenApiTypes.OBJECT)
    def get(self, request: Request, slug: str) -> Response:
        """The latest result of every analysis, by step. `pending` is the number of jobs not yet ended."""
        return Response(results_document(self.study))


class CopySerializer(RefusesUnknownFields):
    name = serializers.CharField(max_length=200, required=False)


class Copy(StudyScoped):
    write_role = Role.VIEWER

    @extend_schema(request=CopySerializer, responses={201: StudySerializer})
    def post(self, request: Request, slug: str) -> Response:
        """Make a copy that you own, with its results."""
        options = CopySerializer(data=request.data)
        options.is_valid(raise_exception=True)
        copied = copy_study(self.study, request.user, options.validated_data.get("name", self.study.name))
        return Response(StudySerializer(copied).data, status.HTTP_201_CREATED)


urlpatterns = [
    path("results/", Results.as_view(), name="results"),
    path("copy/", Copy.as_view(), name="copy"),
]
