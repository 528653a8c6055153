import pytest

from apps.assets.models import Asset
from apps.jobs.kinds import KINDS, JobKind, register_kind
from tests.jobs import calculations


@pytest.fixture
def kind():
    draws = JobKind(
        "tests.draws",
        "Draws",
        Asset,
        freeze=lambda asset: {"name": asset.name, "parts": asset.quantity},
        split=lambda frozen: frozen["parts"],
        run=calculations.draw,
        combine=calculations.gather,
    )
    register_kind(draws)
    yield draws
    del KINDS[draws.name]


@pytest.fixture
def subject(study):
    return Asset.objects.create(study=study, code="P1", name="Pump", quantity=3)
