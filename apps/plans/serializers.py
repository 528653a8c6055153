from rest_framework import serializers

from apps.plans import adopting, shapes
from apps.plans.models import Adoption, Check, Limit, Plan
from apps.studies.rest.serializers import RecordSerializer
from apps.studies.rest.shapes import as_field
from apps.studies.rest.strictness import RefusesUnknownFields


class CheckSerializer(RecordSerializer):
    example = {"name": "Monthly", "interval": 730}

    class Meta:
        model = Check
        fields = ["name", "interval"]


class PlanSerializer(RecordSerializer):
    example = {"name": "Cheapest at today's risk", "goal": "least_cost"}

    class Meta:
        model = Plan
        fields = ["name", "goal", "budget", "keep_safety_tasks", "lives"]

    def unused(self, record: Plan) -> tuple[str, list[str]]:
        return "goal", [] if record.goal == Plan.Goal.LEAST_RISK else ["budget"]


class PlanLimitSerializer(RecordSerializer):
    example = {"plan": 1, "tree": 1, "rule": "value", "limit": 0.05}

    class Meta:
        model = Limit
        fields = ["plan", "tree", *Limit.edited_fields]


class PlanPointSerializer(serializers.Serializer):
    point = serializers.IntegerField(
        required=False, min_value=1, help_text="A plan's number on the front, from 1. By default, the best."
    )


class AdoptPlanSerializer(RefusesUnknownFields, PlanPointSerializer):
    job = serializers.IntegerField(required=False, help_text="Refuse unless this is still the latest result.")
    example = {"point": 1}


class AdoptionSerializer(serializers.ModelSerializer):
    stale = serializers.SerializerMethodField(help_text="Whether the inputs have changed since.")
    schedule = as_field(shapes.SCHEDULE, read_only=True)

    class Meta:
        model = Adoption
        fields = read_only_fields = ["plan", "adopted_by", "adopted_at", "seed", "stale", "schedule"]

    def get_stale(self, adoption: Adoption) -> bool:
        return adopting.is_outdated(adoption)
