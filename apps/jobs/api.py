from typing import Any

from django.db.models import QuerySet
from drf_spectacular.utils import extend_schema
from rest_framework import mixins, serializers, status
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.reverse import reverse
from rest_framework.routers import SimpleRouter

from apps.jobs.analyses import analysis_of
from apps.jobs.kinds import JobKind
from apps.jobs.lifecycle import LARGEST_SEED
from apps.jobs.models import Job
from apps.jobs.permissions import cancel_as, start_as
from apps.studies.models import Role, StudyData
from apps.studies.rest.serializers import RefusesUnknownFields
from apps.studies.rest.views import StudyViewSet


class JobSerializer(serializers.ModelSerializer):
    error = serializers.CharField(read_only=True, allow_blank=True)

    class Meta:
        model = Job
        fields = read_only_fields = [
            "id",
            "kind",
            "subject",
            "state",
            "progress",
            "error",
            "seed",
            "product_version",
            "seconds",
            "created_at",
            "ended_at",
        ]


class JobDetailSerializer(JobSerializer):
    input = serializers.JSONField(read_only=True)
    result = serializers.JSONField(read_only=True, allow_null=True)

    class Meta(JobSerializer.Meta):
        fields = [*JobSerializer.Meta.fields, "input", "result"]


class RunSerializer(RefusesUnknownFields):
    seed = serializers.IntegerField(required=False, min_value=0, max_value=LARGEST_SEED)


class AnalysisSerializer(serializers.Serializer):
    id = serializers.IntegerField()
    name = serializers.CharField()
    job = serializers.IntegerField(allow_null=True)
    seed = serializers.IntegerField(allow_null=True)
    product_version = serializers.CharField(allow_null=True)
    stale = serializers.BooleanField()
    error = serializers.CharField(allow_blank=True)
    result = serializers.JSONField(allow_null=True)


def queue_job(request: Request, kind: JobKind, subject: StudyData) -> Response:
    """202, with the job and its address."""
    options = RunSerializer(data=request.data)
    options.is_valid(raise_exception=True)
    job = start_as(request, kind, subject, options.validated_data.get("seed"))
    location = reverse("api:job-detail", [subject.study.slug, job.pk], request=request)
    return Response(JobSerializer(job).data, status.HTTP_202_ACCEPTED, headers={"Location": location})


class Analysable(StudyViewSet):
    """Gives a view set's records `run/` and `result/`, for the analysis `job_kind`."""

    job_kind: JobKind

    @extend_schema(request=RunSerializer, responses={202: JobSerializer})
    @action(["post"], detail=True, write_role=Role.VIEWER, atomic=False)
    def run(self, request: Request, **route: Any) -> Response:
        """Queue the analysis. The same inputs and seed give the same result."""
        return queue_job(request, self.job_kind, self.get_object())

    @extend_schema(responses=AnalysisSerializer)
    @action(["get"], detail=True)
    def result(self, request: Request, **route: Any) -> Response:
        """The latest result, and whether its inputs have changed since."""
        return Response(analysis_of(self.job_kind, self.get_object()).document())


class JobViewSet(StudyViewSet, mixins.ListModelMixin, mixins.RetrieveModelMixin):
    queryset = Job.objects.all()

    def get_queryset(self) -> QuerySet[Job]:
        jobs = super().get_queryset()
        return jobs if self.action == "retrieve" else jobs.defer("input_json", "result_json")

    def get_serializer_class(self) -> type[JobSerializer]:
        return JobDetailSerializer if self.action == "retrieve" else JobSerializer

    @extend_schema(request=None)
    @action(["post"], detail=True, write_role=Role.VIEWER)
    def cancel(self, request: Request, **route: Any) -> Response:
        """Stop the job. One that has already ended stays as it is."""
        cancel_as(request, self.get_object())
        return Response(JobSerializer(self.get_object()).data)


router = SimpleRouter()
router.register("jobs", JobViewSet, "job")
urlpatterns = router.urls
