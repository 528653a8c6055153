from rest_framework import serializers

from apps.jobs.lifecycle import LARGEST_SEED
from apps.jobs.models import Job
from apps.studies.rest.strictness import RefusesUnknownFields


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
    input = serializers.JSONField(read_only=True, help_text="What it computes from. Its form may change.")
    result = serializers.JSONField(
        read_only=True, allow_null=True, help_text="As in the `result/` of its record."
    )

    class Meta(JobSerializer.Meta):
        fields = [*JobSerializer.Meta.fields, "input", "result"]


class RunSerializer(RefusesUnknownFields):
    seed = serializers.IntegerField(
        required=False,
        min_value=0,
        max_value=LARGEST_SEED,
        help_text="By default, that of the record's last job, or else a random one.",
    )
    example = {"seed": 1}
