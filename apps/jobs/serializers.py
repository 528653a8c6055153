from rest_framework import serializers

from apps.jobs.lifecycle import LARGEST_SEED
from apps.jobs.models import Job
from apps.studies.rest.serializers import RefusesUnknownFields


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
