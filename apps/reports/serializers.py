from rest_framework import serializers

from apps.studies.rest.strictness import RefusesUnknownFields


class CopySerializer(RefusesUnknownFields):
    name = serializers.CharField(max_length=200, required=False)
    example = {"name": "Pumping station, second look"}


class QuerySerializer(serializers.Serializer):
    q = serializers.CharField(max_length=200)


class ArchiveSerializer(RefusesUnknownFields):
    file = serializers.FileField()
