import pytest

from apps.assets.models import Asset
from apps.faulttrees.models import FaultTree


@pytest.fixture
def make_tree(study):
    def make(document, code="main", mission_time=1000, **fields):
        fields = {"study": study, "name": f"Tree {code}", **fields}
        tree = FaultTree(code=code, mission_time=mission_time, document=document, **fields)
        tree.full_clean()
        tree.save()
        return tree

    return make


@pytest.fixture
def pump(study):
    return Asset.objects.create(study=study, code="pump", name="Duty pump", failure_rate=1e-4, repair_time=20)


@pytest.fixture
def trees_url(study):
    return f"/api/v1/studies/{study.slug}/fault-trees/"
