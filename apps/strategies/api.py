"""Strategies

1. Add a component's strategies, or make one from an FMECA task by `from-task/`. Mark today's as `current`.
2. Find the component's `strategy-comparisons/?component=`, and `run/` it.
3. A sweep tries a grid of intervals, and an optimisation searches for the cheapest. `keep-best/` adds
   either's best as a strategy.
4. `open-as-net/` copies a strategy to the Petri nets, to extend it.
"""

from typing import Any

from drf_spectacular.utils import extend_schema
from rest_framework import mixins, status
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.routers import SimpleRouter

from apps.grids.routes import api_routes
from apps.jobs.analyses import analysis_of
from apps.jobs.api import Analysable, gives
from apps.petrinets.engine.net_json import net_to_json
from apps.petrinets.serializers import PetriNetSerializer
from apps.petrinets.shapes import DOCUMENT as NET
from apps.strategies import serializers, shapes
from apps.strategies.adopting import keep_best
from apps.strategies.analyses import COMPARISON, OPTIMISATION, SWEEP
from apps.strategies.from_tasks import strategy_for
from apps.strategies.grids import StrategyGrid
from apps.strategies.models import Comparison, Optimisation, Strategy, Sweep
from apps.strategies.nets import net_of, open_as_net
from apps.studies.rest.views import RecordViewSet


class StrategyViewSet(RecordViewSet):
    """One way to maintain a component. Where a field is null, the component's value in `linked` applies. The
    strategies of one component need the same `horizon` and `discount_rate`.
    """

    queryset = Strategy.objects.select_related("component", "study")
    serializer_class = serializers.StrategySerializer

    @extend_schema(request=serializers.FromTaskSerializer, responses={201: serializers.StrategySerializer})
    @action(["post"], detail=False, url_path="from-task")
    def from_task(self, request: Request, **route: Any) -> Response:
        """Get the strategy that says the same as an FMECA task

        It is added, or brought up to date, if need be.
        """
        strategy = strategy_for(self.received(serializers.FromTaskSerializer)["task"])
        return Response(serializers.StrategySerializer(strategy).data, status.HTTP_201_CREATED)

    @extend_schema(responses={200: NET})
    @action(["get"], detail=True)
    def net(self, request: Request, **route: Any) -> Response:
        """Read the Petri net that is generated from the strategy"""
        return Response(net_to_json(net_of(self.get_object())))

    @extend_schema(responses={201: PetriNetSerializer})
    @action(["post"], detail=True, url_path="open-as-net", takes_body=False)
    def open_as_net(self, request: Request, **route: Any) -> Response:
        """Add the strategy's net to the study's Petri nets

        Its simulation is set up in `petri-net-analyses/?net=`.
        """
        return Response(PetriNetSerializer(open_as_net(self.get_object())).data, status.HTTP_201_CREATED)


@gives(shapes.COMPARISON)
class ComparisonViewSet(
    Analysable, mixins.ListModelMixin, mixins.RetrieveModelMixin, mixins.UpdateModelMixin
):
    """A component has one from its first strategy on. It holds all its strategies, and run-to-failure."""

    queryset = Comparison.objects.select_related("component")
    serializer_class = serializers.ComparisonSerializer
    job_kind = COMPARISON


class OverIntervalsViewSet(Analysable, RecordViewSet):
    @extend_schema(request=serializers.KeepBestSerializer, responses={201: serializers.StrategySerializer})
    @action(["post"], detail=True, url_path="keep-best")
    def keep_best(self, request: Request, **route: Any) -> Response:
        """Add the best intervals of the latest result to the component's strategies

        If the component already has that strategy, the reply is that one.
        """
        options = self.received(serializers.KeepBestSerializer)
        strategy = keep_best(analysis_of(self.job_kind, self.get_object()), **options)
        return Response(serializers.StrategySerializer(strategy).data, status.HTTP_201_CREATED)


@gives(shapes.COMPARISON)
class SweepViewSet(OverIntervalsViewSet):
    """The grid has only the tasks that are given a range: with none for inspections, it does not inspect,
    even if the `strategy` does. To keep an interval, give it as both ends of a range of one step.
    """

    queryset = Sweep.objects.all()
    serializer_class = serializers.SweepSerializer
    job_kind = SWEEP


@gives(shapes.OPTIMISATION)
class OptimisationViewSet(OverIntervalsViewSet):
    """A range that is left blank is chosen from the life and the P-F interval. It knows only cost."""

    queryset = Optimisation.objects.all()
    serializer_class = serializers.OptimisationSerializer
    job_kind = OPTIMISATION


router = SimpleRouter()
router.register("strategies", StrategyViewSet, "strategy")
router.register("strategy-comparisons", ComparisonViewSet, "strategy-comparison")
router.register("strategy-sweeps", SweepViewSet, "strategy-sweep")
router.register("strategy-optimisations", OptimisationViewSet, "strategy-optimisation")
urlpatterns = [*api_routes("strategies/", StrategyGrid), *router.urls]
