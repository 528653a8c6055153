from typing import Any

from django.http import HttpResponse
from django.utils.translation import gettext
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema, extend_schema_field
from rest_framework import serializers, status
from rest_framework.decorators import action
from rest_framework.parsers import MultiPartParser
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.routers import SimpleRouter

from apps.jobs.api import Analysable
from apps.jobs.kinds import JobKind
from apps.petrinets.analyses import kind_of
from apps.petrinets.engine.game import MAX_MOVES, play
from apps.petrinets.engine.resolving import resolve
from apps.petrinets.faults import faults_of
from apps.petrinets.models import NetAnalysis, PetriNet
from apps.petrinets.starters import STARTERS
from apps.petrinets.storing import export_pnml, import_pnml, store_net
from apps.studies.downloads import download
from apps.studies.models import Role
from apps.studies.rest.serializers import RecordSerializer, RefusesUnknownFields
from apps.studies.rest.views import RecordViewSet


class NetFaultSerializer(serializers.Serializer):
    where = serializers.CharField(help_text="The id of the node or measure, or the parameter's name.")
    message = serializers.CharField()


class PetriNetSummarySerializer(RecordSerializer):
    class Meta:
        model = PetriNet
        fields = ["id", "uid", "version", "name", "description"]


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


def _validated(serializer: serializers.Serializer) -> dict[str, Any]:
    serializer.is_valid(raise_exception=True)
    return serializer.validated_data


class PetriNetViewSet(RecordViewSet):
    queryset = PetriNet.objects.all()

    def get_serializer_class(self) -> type[RecordSerializer]:
        return PetriNetSummarySerializer if self.action == "list" else PetriNetSerializer

    @extend_schema(request=NetTemplateSerializer, responses={201: PetriNetSerializer})
    @action(["post"], detail=False, url_path="from-template")
    def from_template(self, request: Request, **route: Any) -> Response:
        """Add a net from a starting template, with a simulation set up."""
        chosen = _validated(NetTemplateSerializer(data=request.data))
        starter = STARTERS[chosen["template"]]
        net = store_net(self.study, starter.build(), chosen["name"] or starter.name, horizon=starter.horizon)
        return Response(PetriNetSerializer(net).data, status.HTTP_201_CREATED)

    @extend_schema(request=PnmlUploadSerializer, responses={201: ImportedNetSerializer})
    @action(["post"], detail=False, url_path="import", parser_classes=[MultiPartParser], atomic=False)
    def import_file(self, request: Request, **route: Any) -> Response:
        """Add a net from a PNML file."""
        net, notes = import_pnml(self.study, **_validated(PnmlUploadSerializer(data=request.data)))
        return Response({**PetriNetSerializer(net).data, "notes": notes}, status.HTTP_201_CREATED)

    @extend_schema(responses={(200, "application/xml"): OpenApiTypes.BINARY})
    @action(["get"], detail=True)
    def pnml(self, request: Request, **route: Any) -> HttpResponse:
        """The net as a PNML file."""
        net = self.get_object()
        return download(export_pnml(net), net.name, "pnml")

    @extend_schema(request=TokenGameSerializer, responses=OpenApiTypes.OBJECT)
    @action(["post"], detail=True, write_role=Role.VIEWER, atomic=False)
    def play(self, request: Request, **route: Any) -> Response:
        """The token game: the time, marking and enabled transitions after `moves`, and after `ahead` more."""
        net = resolve(self.get_object().as_timed())
        return Response(play(net, **_validated(TokenGameSerializer(data=request.data))))


class NetAnalysisSerializer(RecordSerializer):
    class Meta:
        model = NetAnalysis
        fields = [
            "id", "uid", "version", "net", "name", "method", "horizon", "warm_up", "replications",
            "precision", "target", "state_limit", "sweep",
        ]  # fmt: skip

    def validate_method(self, method: str) -> str:
        if isinstance(self.instance, NetAnalysis) and method != self.instance.method:
            raise serializers.ValidationError(gettext("An analysis keeps its method. Add another instead."))
        return method


class NetAnalysisViewSet(Analysable, RecordViewSet):
    queryset = NetAnalysis.objects.all()
    serializer_class = NetAnalysisSerializer

    @property
    def job_kind(self) -> JobKind:  # type: ignore[override]
        return kind_of(self.get_object())


router = SimpleRouter()
router.register("petri-nets", PetriNetViewSet, "petri-net")
router.register("petri-net-analyses", NetAnalysisViewSet, "petri-net-analysis")
urlpatterns = router.urls
