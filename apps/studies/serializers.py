from typing import Any

from rest_framework import serializers

from apps.studies.creating import create_study
from apps.studies.history import ACTIONS
from apps.studies.models import Role, Study
from apps.studies.rest.serializers import RecordSerializer
from apps.studies.rest.strictness import RefusesUnknownFields


class StudySerializer(RecordSerializer):
    example = {"name": "Pumping station", "time_unit": "hour", "currency": "EUR"}

    class Meta:
        model = Study
        fields = [
            "slug",
            "name",
            "description",
            "time_unit",
            "currency",
            "is_example",
            "created_at",
        ]

    def create(self, validated_data: dict[str, Any]) -> Study:
        return create_study(Study(**validated_data), self.context["request"].user)


class MemberSerializer(RefusesUnknownFields):
    id = serializers.IntegerField(read_only=True)
    username = serializers.CharField(source="user.username", max_length=150)
    role = serializers.ChoiceField(Role.choices)
    example = {"username": "planner", "role": "editor"}


class FieldChangeSerializer(serializers.Serializer):
    field = serializers.CharField()
    before = serializers.CharField(allow_blank=True)
    after = serializers.CharField(allow_blank=True)


class ChangeSerializer(serializers.Serializer):
    at = serializers.DateTimeField()
    user = serializers.CharField(allow_null=True)
    action = serializers.ChoiceField(list(ACTIONS.values()))
    kind = serializers.CharField()
    record = serializers.CharField(allow_blank=True)
    changes = FieldChangeSerializer(source="fields", many=True)
