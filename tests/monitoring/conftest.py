import pytest

from apps.monitoring.models import SCORE_FIELDS, RiskFactor


@pytest.fixture
def url(study):
    return f"/api/v1/studies/{study.slug}/monitoring/"


@pytest.fixture
def factor(study):
    scores = {name: 0.7 if name.endswith("mean") else 0.15 for name in SCORE_FIELDS}
    return RiskFactor.objects.create(study=study, code="F1", name="Engines", **scores)


@pytest.fixture
def log(api, url, factor):
    """Logs an entry by the API, and gives the reply."""

    def add(level, date="2024-03-01", **fields):
        entry = {"factor": factor.pk, "failure_mode": "Crack", "level": level, "date": date}
        return api.post(f"{url}inspections/", entry | fields).json()

    return add
