from typing import Any

from django.urls import path
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema, extend_schema_field, inline_serializer
from rest_framework import generics, mixins, serializers, status
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.routers import SimpleRouter

from apps.grids.routes import api_routes
from apps.monitoring import board, surveying
from apps.monitoring.alerts import acknowledge
from apps.monitoring.baselines import take_baselines
from apps.monitoring.forms import FactorForm, InspectionForm, PolicyForm
from apps.monitoring.grids import FactorGrid, InspectionGrid
from apps.monitoring.models import Alert, Inspection, Policy, RiskFactor
from apps.monitoring.placing import free_numbers, place
from apps.questionnaires.models import Survey
from apps.studies.access import user_of
from apps.studies.rest.serializers import RecordSerializer, RefusesUnknownFields, RelatedRecord
from apps.studies.rest.views import RecordViewSet, StudyScoped, StudyViewSet


class PolicySerializer(RecordSerializer):
    class Meta:
        model = Policy
        fields = ["version", *PolicyForm.Meta.fields]


class PolicyView(StudyScoped, generics.RetrieveUpdateAPIView):
    """How the study sets its thresholds. A change applies to entries logged from then on."""

    queryset = Policy.objects.none()
    serializer_class = PolicySerializer

    def get_object(self) -> Policy:
        return Policy.of(self.study)


class RiskFactorSerializer(RecordSerializer):
    class Meta:
        model = RiskFactor
        fields = ["id", "version", *FactorForm.Meta.fields]


class RiskFactorViewSet(RecordViewSet):
    queryset = RiskFactor.objects.all()
    serializer_class = RiskFactorSerializer


class InspectionSerializer(RecordSerializer):
    placement = serializers.SerializerMethodField()

    class Meta:
        model = Inspection
        fields = ["id", "version", "number", *InspectionForm.Meta.fields, "placement"]

    @extend_schema_field(OpenApiTypes.OBJECT)
    def get_placement(self, entry: Inspection) -> dict[str, Any]:
        return board.describe_placement(entry.placement)


class InspectionViewSet(RecordViewSet):
    """A new entry is placed at once.

    Send a `number` to make a repeated request harmless: it is then refused.
    """

    queryset = Inspection.objects.select_related("placement")
    serializer_class = InspectionSerializer

    def perform_create(self, serializer: Any) -> None:
        number = serializer.validated_data.get("number", getattr(serializer.instance, "number", None))
        place(self.study, [serializer.save(number=number or next(free_numbers(self.study)))])

    perform_update = perform_create


class AlertSerializer(serializers.ModelSerializer):
    class Meta:
        model = Alert
        fields = read_only_fields = [
            "id",
            "factor",
            "finding",
            "entries",
            "raised_at",
            "mail_failed",
            "acknowledged_at",
            "acknowledged_by",
            "note",
        ]


class AcknowledgementSerializer(RefusesUnknownFields):
    note = serializers.CharField(max_length=1000, allow_blank=True, default="")


class AlertViewSet(StudyViewSet, mixins.ListModelMixin, mixins.RetrieveModelMixin):
    queryset = Alert.objects.all()
    serializer_class = AlertSerializer

    @extend_schema(request=AcknowledgementSerializer)
    @action(["post"], detail=True)
    def acknowledge(self, request: Request, **route: Any) -> Response:
        alert, given = self.get_object(), AcknowledgementSerializer(data=request.data)
        given.is_valid(raise_exception=True)
        acknowledge(alert, user_of(request), given.validated_data["note"])
        return Response(AlertSerializer(alert).data)


class Board(StudyScoped):
    @extend_schema(responses=OpenApiTypes.OBJECT)
    def get(self, request: Request, slug: str) -> Response:
        """Every factor's thresholds and status, worst first."""
        return Response(board.document(self.study))


class PeriodSerializer(RefusesUnknownFields):
    first = serializers.DateField()
    last = serializers.DateField()
    factor = RelatedRecord(queryset=RiskFactor.objects.all(), required=False)


class Baselines(StudyScoped):
    @extend_schema(request=PeriodSerializer, responses=RiskFactorSerializer(many=True))
    def post(self, request: Request, slug: str) -> Response:
        """Take baselines from a period of the log, for one factor or all. Gives the factors that changed."""
        period = PeriodSerializer(data=request.data, context={"request": request})
        period.is_valid(raise_exception=True)
        return Response(
            RiskFactorSerializer(take_baselines(self.study, **period.validated_data), many=True).data
        )


class ScoringSurveySerializer(RefusesUnknownFields):
    survey = RelatedRecord(queryset=Survey.objects.all(), required=False)


class ScoringSurvey(StudyScoped):
    @extend_schema(
        request=ScoringSurveySerializer,
        responses={201: inline_serializer("LinkedSurvey", {"survey": serializers.IntegerField()})},
    )
    def post(self, request: Request, slug: str) -> Response:
        """Take the factors and their scores from a factor-scoring survey.

        Without one, start one from the factors.
        """
        given = ScoringSurveySerializer(data=request.data, context={"request": request})
        given.is_valid(raise_exception=True)
        if survey := given.validated_data.get("survey"):
            surveying.adopt_survey(survey)
        else:
            survey = surveying.start_survey(self.study)
        return Response({"survey": survey.pk}, status.HTTP_201_CREATED)


router = SimpleRouter()
router.register("monitoring/factors", RiskFactorViewSet, "risk-factor")
router.register("monitoring/inspections", InspectionViewSet, "inspection")
router.register("monitoring/alerts", AlertViewSet, "alert")

urlpatterns = [
    path("monitoring/policy/", PolicyView.as_view(), name="monitoring-policy"),
    path("monitoring/board/", Board.as_view(), name="monitoring-board"),
    path("monitoring/baselines/", Baselines.as_view(), name="monitoring-baselines"),
    path("monitoring/survey/", ScoringSurvey.as_view(), name="monitoring-survey"),
    *api_routes("monitoring/factors/", FactorGrid),
    *api_routes("monitoring/inspections/", InspectionGrid),
    *router.urls,
]
