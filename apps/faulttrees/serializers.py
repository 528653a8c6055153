from typing import Any

from django.utils.translation import gettext
from rest_framework import serializers

from apps.faulttrees import starting
from apps.faulttrees.block_diagrams import checked_diagram
from apps.faulttrees.documents import new_document
from apps.faulttrees.models import LONGEST_MISSION, BlockDiagram, FaultTree
from apps.studies.access import access_of
from apps.studies.rest.serializers import RecordSerializer, RefusesUnknownFields
from apps.studies.validators import positive

DOCUMENT_HELP = (
    'For example {"top": "TOP", "gates": [{"name": "TOP", "kind": "and", "inputs": ["A", "B"]}], "events": '
    '[{"name": "A", "component": "pump"}, {"name": "B", "failure": {"kind": "fixed", "probability": 0.1}}]}. '
    "A component, or the tree of a `transfer`, is given by code or uid, and comes back as a uid. "
    "The help page on fault trees lists every key."
)


class FaultTreeSerializer(RecordSerializer):
    """A new tree may give just a `functional_failure`, whose subsystem's MTBF is then the mission time."""

    document = serializers.DictField(required=False, help_text=DOCUMENT_HELP)
    repair_rates = serializers.ListField(child=serializers.FloatField(min_value=0), required=False)

    class Meta:
        model = FaultTree
        fields = [
            "code",
            "name",
            "description",
            "functional_failure",
            "mission_time",
            "document",
            "listed_cut_sets",
            "repair_rates",
            "samples",
            "published_probability",
            "published_note",
        ]
        extra_kwargs = {name: {"required": False} for name in ("code", "name", "mission_time")}

    def validate(self, attrs: dict[str, Any]) -> dict[str, Any]:
        if self.instance is None:
            study = access_of(self.context["request"]).study
            failure = attrs.get("functional_failure")
            attrs = (starting.defaults_for(failure) if failure else {}) | attrs
            if missing := [name for name in ("name", "mission_time") if name not in attrs]:
                raise serializers.ValidationError(dict.fromkeys(missing, gettext("This field is required.")))
            attrs = {
                "code": starting.free_code(starting.codes_in(study)),
                "document": new_document(attrs["name"]),
            } | attrs
        return super().validate(attrs)


class DraftSerializer(RefusesUnknownFields):
    document = serializers.DictField(required=False, help_text="By default, the stored one.")


class NodeProblemSerializer(serializers.Serializer):
    where = serializers.CharField(allow_blank=True)
    message = serializers.CharField()


class EvaluationSerializer(serializers.Serializer):
    probabilities = serializers.DictField(child=serializers.FloatField())
    problems = NodeProblemSerializer(many=True)
    too_complex = serializers.BooleanField()
    cut_sets = serializers.DictField(allow_null=True)
    formulas = serializers.DictField(child=serializers.CharField())


class FormulaSerializer(RefusesUnknownFields):
    text = serializers.CharField(max_length=10_000, write_only=True)
    expression = serializers.JSONField(read_only=True)


class KeyChoiceSerializer(RefusesUnknownFields):
    components = serializers.ListField(child=serializers.CharField(max_length=100), help_text="Their codes.")


class KeyComponentSerializer(serializers.Serializer):
    id = serializers.IntegerField(help_text="Of the asset.")
    code = serializers.CharField()
    name = serializers.CharField()
    trees = serializers.ListField(
        child=serializers.CharField(), help_text="The codes of the trees it was chosen in."
    )
    for_cost = serializers.BooleanField()


class OpenPsaImportSerializer(RefusesUnknownFields):
    files = serializers.ListField(child=serializers.FileField(), allow_empty=False, write_only=True)
    mission_time = serializers.FloatField(max_value=LONGEST_MISSION, validators=[positive], write_only=True)
    trees = serializers.ListField(child=serializers.IntegerField(), read_only=True)
    notes = serializers.ListField(child=serializers.CharField(), read_only=True)


class BlockDiagramSerializer(RecordSerializer):
    document = serializers.DictField(
        required=False,
        help_text="`blocks` are {id, kind: block or outside, label, x, y, component}, and `flows` are "
        "{id, kind: material, energy or signal, label, source, target, points}.",
    )

    class Meta:
        model = BlockDiagram
        fields = ["function", "document"]
        extra_kwargs: dict[str, Any] = {"function": {"validators": []}}  # full_clean checks uniqueness

    def validate_document(self, document: dict[str, Any]) -> dict[str, Any]:
        return checked_diagram(document)
