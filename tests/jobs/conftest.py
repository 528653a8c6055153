import pytest

from apps.assets.models import Asset
from apps.jobs.kinds import KINDS, register_kind
from tests.jobs.kind import DRAWS


@pytest.fixture
def kind():
    register_kind(DRAWS)
    yield DRAWS
    del KINDS[DRAWS.name]


@pytest.fixture
def subject(study):
    return Asset.objects.create(study=study, code="P1", name="Pump", quantity=3)
