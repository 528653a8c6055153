import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from apps.fmeca.models import Worksheet
from apps.reports.restoring import copy_study


class Sheet:
    """A worksheet, reached through the API."""

    def __init__(self, api, worksheet):
        self.api, self.worksheet = api, worksheet
        self.root = f"/api/v1/studies/{worksheet.study.slug}/"
        self.url = f"{self.root}worksheets/{worksheet.pk}/"

    def send(self, method, path, body=None, status=(200, 201)):
        response = getattr(self.api, method)(
            path if path[0] == "/" else self.root + path, body, format="json"
        )
        assert response.status_code in status, response.content
        return response.json()

    def refused(self, method, path, body=None):
        return str(self.send(method, path, body, [400]))

    def add(self, **fields):
        return self.send("post", "failure-modes/", {"worksheet": self.worksheet.pk, **fields})

    def answer(self, mode, **answers):
        for question, answer in answers.items():
            body = {"question": question, "answer": answer, "reason": f"Why {question}"}
            walk = self.send("post", f"failure-modes/{mode['id']}/decision/", body)
        return walk

    def result(self):
        return self.send("get", f"{self.url}result/")

    def rows(self):
        return self.send("get", f"{self.url}modes/grid/")["rows"]

    def upload(self, content, **options):
        body = {"file": SimpleUploadedFile("sheet", content), **options}
        response = self.api.post(f"{self.url}modes/import/", body, format="multipart")
        assert response.status_code == 200, response.content
        return response.json()


@pytest.fixture
def new_sheet(api, study):
    def make(**fields):
        body = {"name": f"Sheet {Worksheet.objects.count()}", **fields}
        response = api.post(f"/api/v1/studies/{study.slug}/worksheets/", body, format="json")
        assert response.status_code == 201, response.content
        return Sheet(api, Worksheet.objects.get(pk=response.json()["id"]))

    return make


@pytest.fixture
def metro(example, api, owner):
    """The owner's copy of the example."""
    return Sheet(api, Worksheet.objects.get(study=copy_study(example("metro-emu"), owner, "Metro")))
