from django.utils.translation import gettext
from drf_spectacular.utils import extend_schema_field
from rest_framework import serializers

from apps.petrinets.engine.game import MAX_MOVES
from apps.petrinets.faults import faults_of
from apps.petrinets.models import NetAnalysis, PetriNet
from apps.petrinets.starters import STARTERS
from apps.studies.rest.serializers import RecordSerializer, RefusesUnknownFields


class NetFaultSerializer(serializers.Serializer):
    where = serializers.CharField(help_text="The id of the node or measure, or the parameter's name.")
    message = serializers.CharField()


class PetriNetSummarySerializer(RecordSerializer):
    class Meta:
        model = PetriNet
        fields = ["name", "description"]


class PetriNetSerializer(PetriNetSummarySerializer):
    problems = serializers.SerializerMethodField()

    class Meta(PetriNetSummarySerializer.Meta):
        fields = [*PetriNetSummarySerializer.Meta.fields, "document", "problems"]

    @extend_schema_field(NetFaultSerializer(many=True))
    def get_problems(self, net: PetriNet) -> list[dict[str, str]]:
        return faults_of(net)


class ImportedNetSerializer(PetriNetSerializer):
    notes = serializers.ListField(child=serializers.CharField(), read_only=True)

    class Meta(PetriNetSerializer.Meta):
        fields = [*PetriNetSerializer.Meta.fields, "notes"]


class PnmlUploadSerializer(RefusesUnknownFields):
    file = serializers.FileField()
    preselect = serializers.BooleanField(default=False, help_text="Choose by weight before a delay starts.")
    name = serializers.CharField(max_length=200, default="")


class NetTemplateSerializer(RefusesUnknownFields):
    template = serializers.ChoiceField(list(STARTERS))
    name = serializers.CharField(max_length=200, default="")


class TokenGameSerializer(RefusesUnknownFields):
    seed = serializers.IntegerField(min_value=0, max_value=2**32 - 1, default=1)
    moves = serializers.ListField(
        child=serializers.CharField(allow_null=True, trim_whitespace=False),
        max_length=MAX_MOVES,
        default=list,
        help_text="Each is a transition to fire now, or null to let the net go on by itself.",
    )
    ahead = serializers.IntegerField(min_value=0, max_value=100, default=0)


class NetAnalysisSerializer(RecordSerializer):
    class Meta:
        model = NetAnalysis
        fields = [
            "net", "name", "method", "horizon", "warm_up", "replications",
            "precision", "target", "state_limit", "sweep",
        ]  # fmt: skip

    def validate_method(self, method: str) -> str:
        if isinstance(self.instance, NetAnalysis) and method != self.instance.method:
            raise serializers.ValidationError(gettext("An analysis keeps its method. Add another instead."))
        return method
