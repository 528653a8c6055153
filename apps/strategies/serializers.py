from rest_framework import serializers

from apps.fmeca.models import Task
from apps.strategies.forms import OptimisationForm, StrategyForm, SweepForm
from apps.strategies.models import Comparison, Optimisation, Strategy, Sweep
from apps.strategies.results.reading import Objective
from apps.studies.rest.serializers import RecordSerializer, RelatedRecord
from apps.studies.rest.strictness import RefusesUnknownFields

PUBLISHED = ["published_cost", "published_improvement", "published_tree", "published_note"]


class StrategySerializer(RecordSerializer):
    linked = serializers.SerializerMethodField(
        help_text="The component's values, which apply where a field is null."
    )
    example = {
        "component": 1,
        "name": "Inspect monthly",
        "inspection_interval": 720,
        "inspection_time": 1,
        "pf_interval": 1000,
        "labour_rate": 60,
        "horizon": 175200,
    }

    class Meta:
        model = Strategy
        fields = [*StrategyForm.Meta.fields, "task", *PUBLISHED, "linked"]

    def get_linked(self, strategy: Strategy) -> dict[str, float | None]:
        return {name: strategy.linked(name) for name in Strategy.LINKED}


class ComparisonSerializer(RecordSerializer):
    example = {"replications": 2000}

    class Meta:
        model = Comparison
        fields = ["component", "replications", "engine"]
        read_only_fields = ["component"]
        ref_name = "StrategyComparison"


class SweepSerializer(RecordSerializer):
    example = {
        "strategy": 1,
        "name": "Replacement intervals",
        "replacement_from": 4000,
        "replacement_to": 16000,
        "replacement_steps": 4,
    }

    class Meta:
        model = Sweep
        fields = SweepForm.Meta.fields
        ref_name = "StrategySweep"


class OptimisationSerializer(RecordSerializer):
    example = {"strategy": 1, "name": "Cheapest intervals", "may_inspect": False}

    class Meta:
        model = Optimisation
        fields = OptimisationForm.Meta.fields
        ref_name = "StrategyOptimisation"


class KeepBestSerializer(RefusesUnknownFields):
    objective = serializers.ChoiceField(
        Objective.choices,
        required=False,
        help_text="By default `cost`, or `performance` where failures cost nothing.",
    )
    tree = serializers.CharField(
        required=False, help_text="The code of the tree that the objective is about. By default, the first."
    )
    example = {"objective": "cost"}


class FromTaskSerializer(RefusesUnknownFields):
    task = RelatedRecord(queryset=Task.objects.all())
    example = {"task": 1}
