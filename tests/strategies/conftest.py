import pytest

from apps.assets.models import Asset
from apps.faulttrees.models import FaultTree
from apps.strategies.models import Strategy


@pytest.fixture
def pump(study):
    wearing = {"distribution": "weibull", "scale": 1000, "shape": 2.5}
    return Asset.objects.create(study=study, code="P1", name="Pump", spare_cost=1, failure_cost=4, **wearing)


@pytest.fixture
def strategy(study, pump):
    return Strategy.objects.create(
        study=study, component=pump, name="Today", current=True, replacement_interval=2000, horizon=50_000
    )


@pytest.fixture
def tree(study, pump):
    """The pump fails, or something else does with probability 0.1."""
    document = {
        "top": "TOP",
        "gates": [{"name": "TOP", "kind": "or", "inputs": ["A", "B"]}],
        "events": [
            {"name": "A", "component": "P1"},
            {"name": "B", "failure": {"kind": "fixed", "probability": 0.1}},
        ],
    }
    tree = FaultTree(study=study, code="dry", name="No water", mission_time=100, document=document)
    tree.full_clean()
    tree.save()
    return tree
