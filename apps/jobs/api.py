"""Jobs

Each `run/` answers with a job. Read it until its `state` is `done`, `failed` or `cancelled`, and then read
the record's `result/`.
"""

from typing import Any

from django.db.models import QuerySet
from drf_spectacular.utils import extend_schema, extend_schema_view
from rest_framework import mixins, status
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.reverse import reverse
from rest_framework.routers import SimpleRouter

from apps.jobs import serializers, shapes
from apps.jobs.analyses import analysis_of
from apps.jobs.kinds import JobKind
from apps.jobs.models import Job
from apps.jobs.permissions import cancel_as, start_as
from apps.studies.models import Role, StudyData
from apps.studies.rest.shapes import ANYTHING, Shape
from apps.studies.rest.views import StudyViewSet


def queue_job(request: Request, kind: JobKind, subject: StudyData) -> Response:
    """202, with the job and its address."""
    options = serializers.RunSerializer(data=request.data)
    options.is_valid(raise_exception=True)
    job = start_as(request, kind, subject, options.validated_data.get("seed"))
    location = reverse("api:job-detail", [subject.study.slug, job.pk], request=request)
    return Response(
        serializers.JobSerializer(job).data, status.HTTP_202_ACCEPTED, headers={"Location": location}
    )


class Analysable(StudyViewSet):
    """Gives a view set's records `run/` and `result/`, for the analysis `job_kind`."""

    job_kind: JobKind

    @extend_schema(request=serializers.RunSerializer, responses={202: serializers.JobSerializer})
    @action(["post"], detail=True, write_role=Role.VIEWER, atomic=False)
    def run(self, request: Request, **route: Any) -> Response:
        """Queue the analysis

        The same inputs and seed give the same result. The job's address is in the `Location` header.
        """
        return queue_job(request, self.job_kind, self.get_object())

    @extend_schema(responses={200: shapes.analysis(ANYTHING)})
    @action(["get"], detail=True)
    def result(self, request: Request, **route: Any) -> Response:
        """Read the latest result, and whether its inputs have changed since"""
        return Response(analysis_of(self.job_kind, self.get_object()).document())


def gives(analysis: Shape) -> Any:
    """Tells the schema what the `result/` of an `Analysable` holds."""
    return extend_schema_view(result=extend_schema(responses={200: analysis}))


class JobViewSet(StudyViewSet, mixins.ListModelMixin, mixins.RetrieveModelMixin):
    queryset = Job.objects.all()
    filter_by = {"kind": "kind", "state": "state", "subject": "subject"}

    def get_queryset(self) -> QuerySet[Job]:
        jobs = super().get_queryset()
        return jobs if self.action == "retrieve" else jobs.defer("input_json", "result_json")

    def get_serializer_class(self) -> type[serializers.JobSerializer]:
        return serializers.JobDetailSerializer if self.action == "retrieve" else serializers.JobSerializer

    @action(["post"], detail=True, write_role=Role.VIEWER, takes_body=False)
    def cancel(self, request: Request, **route: Any) -> Response:
        """Stop a job

        One that has already ended stays as it is.
        """
        cancel_as(request, self.get_object())
        return Response(serializers.JobSerializer(self.get_object()).data)


router = SimpleRouter()
router.register("jobs", JobViewSet, "job")
urlpatterns = router.urls
