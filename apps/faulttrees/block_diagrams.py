"""The stored form of a functional block diagram."""

from typing import Any

from django.utils.translation import gettext
from rest_framework import serializers

from apps.studies.rest.strictness import RefusesUnknownFields

MOST_ITEMS = 1000
REACH = 1e6


class PointSerializer(RefusesUnknownFields):
    x = serializers.FloatField(min_value=-REACH, max_value=REACH)
    y = serializers.FloatField(min_value=-REACH, max_value=REACH)


class BlockSerializer(PointSerializer):
    id = serializers.CharField(max_length=40)
    kind = serializers.ChoiceField(["block", "outside"], default="block")
    label = serializers.CharField(max_length=500, allow_blank=True, default="")  # type: ignore[assignment]
    component = serializers.CharField(max_length=36, allow_blank=True, required=False)


class FlowSerializer(RefusesUnknownFields):
    id = serializers.CharField(max_length=40)
    kind = serializers.ChoiceField(["material", "energy", "signal"], default="material")
    label = serializers.CharField(max_length=500, allow_blank=True, default="")  # type: ignore[assignment]
    source = serializers.CharField(max_length=40)  # type: ignore[assignment]
    target = serializers.CharField(max_length=40)
    points = serializers.ListField(child=PointSerializer(), max_length=MOST_ITEMS, required=False)


class DrawingSerializer(RefusesUnknownFields):
    blocks = serializers.ListField(child=BlockSerializer(), max_length=MOST_ITEMS)
    flows = serializers.ListField(child=FlowSerializer(), max_length=MOST_ITEMS)

    def validate(self, attrs: dict[str, Any]) -> dict[str, Any]:
        ids = [item["id"] for item in (*attrs["blocks"], *attrs["flows"])]
        if len(set(ids)) < len(ids):
            raise serializers.ValidationError(gettext("Each block and flow needs an id of its own."))
        blocks = {block["id"] for block in attrs["blocks"]}
        for flow in attrs["flows"]:
            if not {flow["source"], flow["target"]} <= blocks:
                raise serializers.ValidationError(gettext("Flow %(id)s must join two blocks.") % flow)
        return attrs


def checked_diagram(document: object) -> dict[str, Any]:
    """The serializers run apart from any request, so that a PATCH is checked in full."""
    drawing = DrawingSerializer(data=document)
    drawing.is_valid(raise_exception=True)
    return drawing.validated_data
