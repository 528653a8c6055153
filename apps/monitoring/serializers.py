from typing import Any

from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema_field
from rest_framework import serializers

from apps.monitoring import board
from apps.monitoring.forms import FactorForm, InspectionForm, PolicyForm
from apps.monitoring.models import Alert, Inspection, Policy, RiskFactor
from apps.questionnaires.models import Survey
from apps.studies.rest.serializers import RecordSerializer, RefusesUnknownFields, RelatedRecord


class PolicySerializer(RecordSerializer):
    class Meta:
        model = Policy
        fields = PolicyForm.Meta.fields


class RiskFactorSerializer(RecordSerializer):
    class Meta:
        model = RiskFactor
        fields = FactorForm.Meta.fields


class InspectionSerializer(RecordSerializer):
    placement = serializers.SerializerMethodField()

    class Meta:
        model = Inspection
        fields = ["number", *InspectionForm.Meta.fields, "placement"]

    @extend_schema_field(OpenApiTypes.OBJECT)
    def get_placement(self, entry: Inspection) -> dict[str, Any]:
        return board.describe_placement(entry.placement)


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


class PeriodSerializer(RefusesUnknownFields):
    first = serializers.DateField()
    last = serializers.DateField()
    factor = RelatedRecord(queryset=RiskFactor.objects.all(), required=False)


class ScoringSurveySerializer(RefusesUnknownFields):
    survey = RelatedRecord(queryset=Survey.objects.all(), required=False)
