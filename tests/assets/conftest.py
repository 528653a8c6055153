import pytest
from django.core.files.uploadedfile import SimpleUploadedFile


@pytest.fixture
def send(api, study):
    return lambda text, table="assets", **settings: api.post(
        f"/api/v1/studies/{study.slug}/{table}/import/", {"text": text, **settings}
    ).json()


@pytest.fixture
def upload(api, study):
    address = f"/api/v1/studies/{study.slug}/assets/import/"
    return lambda content, **settings: api.post(
        address, {"file": SimpleUploadedFile("list", content), **settings}, "multipart"
    ).json()
