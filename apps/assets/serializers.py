from rest_framework import serializers

from apps.assets.models import Asset, Function, FunctionalFailure
from apps.studies.rest.serializers import RecordSerializer


class AssetSerializer(RecordSerializer):
    mean_life = serializers.FloatField(read_only=True, allow_null=True, help_text="Of its failure model.")
    own_values = serializers.DictField(
        child=serializers.CharField(allow_blank=True),
        required=False,
        help_text="Columns of your own, by heading.",
    )
    example = {"code": "P-101", "name": "Duty pump", "mtbf": 35000, "repair_time": 8, "spare_cost": 6500}

    class Meta:
        model = Asset
        fields = [*Asset.edited_fields, "mean_life", "own_values"]

    def unused(self, record: Asset) -> tuple[str, list[str]]:
        return "distribution", record.unused_parameters


class FunctionSerializer(RecordSerializer):
    example = {"asset": 1, "description": "Lift 120 L/s to the rising main"}

    class Meta:
        model = Function
        fields = ["asset", "description", "kind"]


class FunctionalFailureSerializer(RecordSerializer):
    example = {"function": 1, "code": "FF-9", "description": "No flow on demand"}

    class Meta:
        model = FunctionalFailure
        fields = ["function", "code", "description", "kind", "significant"]


class UsingRecordSerializer(serializers.Serializer):
    text = serializers.CharField()
    url = serializers.CharField()


class UseSerializer(serializers.Serializer):
    kind = serializers.CharField()
    count = serializers.IntegerField()
    records = UsingRecordSerializer(many=True)
