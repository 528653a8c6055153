import pytest


@pytest.fixture
def send(api, study):
    return lambda text, table="assets", **settings: api.post(
        f"/api/v1/studies/{study.slug}/{table}/import/", {"text": text, **settings}
    ).json()
