from rest_framework import serializers

from apps.assets.models import Asset
from apps.lifedata.models import DataSet, LifeRecord
from apps.studies.rest.serializers import RecordSerializer
from apps.studies.rest.strictness import RefusesUnknownFields


class LifeDataSetSerializer(RecordSerializer):
    example = {"name": "Seals"}

    class Meta:
        model = DataSet
        fields = ["name", "component", "hours_per_day", "as_of"]


class LifeRecordSerializer(RecordSerializer):
    example = {"data_set": 1, "outcome": "failure", "time": 14800}

    class Meta:
        model = LifeRecord
        fields = ["data_set", *LifeRecord.edited_fields]


class AdoptFitSerializer(RefusesUnknownFields):
    distribution = serializers.ChoiceField(Asset.Distribution.choices)
    example = {"distribution": "weibull"}
