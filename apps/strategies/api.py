from typing import Any

from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema
from rest_framework import mixins, serializers, status
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.routers import SimpleRouter

from apps.fmeca.models import Task
from apps.grids.routes import api_routes
from apps.jobs.analyses import analysis_of
from apps.jobs.api import Analysable
from apps.petrinets.engine.net_json import net_to_json
from apps.strategies.adopting import keep_best
from apps.strategies.analyses import COMPARISON, OPTIMISATION, SWEEP
from apps.strategies.forms import OptimisationForm, StrategyForm, SweepForm
from apps.strategies.from_tasks import strategy_for
from apps.strategies.grids import StrategyGrid
from apps.strategies.models import Comparison, Optimisation, Strategy, Sweep
from apps.strategies.nets import net_of, open_as_net
from apps.strategies.results.reading import Objective
from apps.studies.rest.serializers import RecordSerializer, RefusesUnknownFields, RelatedRecord
from apps.studies.rest.views import RecordViewSet

PUBLISHED = ["published_cost", "published_improvement", "published_tree", "published_note"]


class StrategySerializer(RecordSerializer):
    linked = serializers.SerializerMethodField(
        help_text="The component's values, which apply where a field is null."
    )

    class Meta:
        model = Strategy
        fields = ["id", "version", *StrategyForm.Meta.fields, "task", *PUBLISHED, "linked"]

    def get_linked(self, strategy: Strategy) -> dict[str, float | None]:
        return {name: strategy.linked(name) for name in Strategy.LINKED}


class ComparisonSerializer(RecordSerializer):
    class Meta:
        model = Comparison
        fields = ["id", "version", "component", "replications", "engine"]
        read_only_fields = ["component"]
        ref_name = "StrategyComparison"


class SweepSerializer(RecordSerializer):
    class Meta:
        model = Sweep
        fields = ["id", "version", *SweepForm.Meta.fields]
        ref_name = "StrategySweep"


class OptimisationSerializer(RecordSerializer):
    class Meta:
        model = Optimisation
        fields = ["id", "version", *OptimisationForm.Meta.fields]


class KeepBestSerializer(RefusesUnknownFields):
    objective = serializers.ChoiceField(Objective.choices, required=False)
    tree = serializers.CharField(
        required=False, help_text="The code of the tree that the objective is about."
    )


class FromTaskSerializer(RefusesUnknownFields):
    task = RelatedRecord(queryset=Task.objects.all())


class OpenedNetSerializer(serializers.Serializer):
    net = serializers.IntegerField(help_text="The new Petri net's id.")


class StrategyViewSet(RecordViewSet):
    queryset = Strategy.objects.select_related("component", "study")
    serializer_class = StrategySerializer

    @extend_schema(request=FromTaskSerializer, responses={201: StrategySerializer})
    @action(["post"], detail=False, url_path="from-task")
    def from_task(self, request: Request, **route: Any) -> Response:
        """The strategy that says the same as an FMECA task, added or brought up to date if need be."""
        asked = FromTaskSerializer(data=request.data, context={"request": request})
        asked.is_valid(raise_exception=True)
        strategy = strategy_for(asked.validated_data["task"])
        return Response(StrategySerializer(strategy).data, status.HTTP_201_CREATED)

    @extend_schema(responses=OpenApiTypes.OBJECT)
    @action(["get"], detail=True)
    def net(self, request: Request, **route: Any) -> Response:
        """The Petri net that is generated from the strategy."""
        return Response(net_to_json(net_of(self.get_object())))

    @extend_schema(request=None, responses={201: OpenedNetSerializer})
    @action(["post"], detail=True, url_path="open-as-net")
    def open_as_net(self, request: Request, **route: Any) -> Response:
        """Add that net to the study's Petri nets, to extend it."""
        return Response({"net": open_as_net(self.get_object()).pk}, status.HTTP_201_CREATED)


class ComparisonViewSet(
    Analysable, mixins.ListModelMixin, mixins.RetrieveModelMixin, mixins.UpdateModelMixin
):
    """A component has one from its first strategy on. It holds all its strategies, and run-to-failure."""

    queryset = Comparison.objects.select_related("component")
    serializer_class = ComparisonSerializer
    job_kind = COMPARISON


class OverIntervalsViewSet(Analysable, RecordViewSet):
    @extend_schema(request=KeepBestSerializer, responses={201: StrategySerializer})
    @action(["post"], detail=True, url_path="keep-best")
    def keep_best(self, request: Request, **route: Any) -> Response:
        """Add the best intervals of the latest result to the component's strategies."""
        options = KeepBestSerializer(data=request.data)
        options.is_valid(raise_exception=True)
        strategy = keep_best(analysis_of(self.job_kind, self.get_object()), **options.validated_data)
        return Response(StrategySerializer(strategy).data, status.HTTP_201_CREATED)


class SweepViewSet(OverIntervalsViewSet):
    queryset = Sweep.objects.all()
    serializer_class = SweepSerializer
    job_kind = SWEEP


class OptimisationViewSet(OverIntervalsViewSet):
    queryset = Optimisation.objects.all()
    serializer_class = OptimisationSerializer
    job_kind = OPTIMISATION


router = SimpleRouter()
router.register("strategies", StrategyViewSet, "strategy")
router.register("strategy-comparisons", ComparisonViewSet, "strategy-comparison")
router.register("strategy-sweeps", SweepViewSet, "strategy-sweep")
router.register("strategy-optimisations", OptimisationViewSet, "strategy-optimisation")
urlpatterns = [*api_routes("strategies/", StrategyGrid), *router.urls]
