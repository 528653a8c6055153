"""The limits on survey links as they are shipped, with everything in one minute and from one address."""

from types import SimpleNamespace
from urllib.parse import urlencode

import pytest
from django.core.cache import cache
from django.test import Client

from apps.questionnaires import creating, lifecycle
from apps.questionnaires.models import Item
from apps.questionnaires.models.survey import new_token
from apps.questionnaires.views import respond

DEPOT = 200


@pytest.fixture
def survey(world, monkeypatch):
    monkeypatch.setattr(respond, "time", SimpleNamespace(time=lambda: 0))
    survey = creating.create_survey(
        world.ours.study, "Depot", "suitability", [Item(text="Leaks")], anonymous=True
    )
    lifecycle.change_state(survey, "open")
    return survey


@pytest.fixture
def send(survey):
    client = Client(headers={"Accept": "application/json"})

    def send(key, address="127.0.0.1", **more):
        body = urlencode({"key": key, "edition": survey.edition, "answer:suitability:1": 4, **more})
        return client.post(
            f"/s/{survey.token}/", body, "application/x-www-form-urlencoded", REMOTE_ADDR=address
        )

    return send


def test_a_depot_behind_one_address_is_not_throttled(survey, send):
    keys = [new_token() for _ in range(DEPOT)]
    assert {send(key).json()["state"] for key in keys} == {"saved"}
    assert {send(key, submit=1).json()["state"] for key in keys} == {"done"}
    assert survey.responses.exclude(state="started").count() == DEPOT


def test_a_flood_of_new_forms_is_stopped_for_that_address_alone(survey, send):
    under_way = new_token()
    send(under_way)
    cache.incr(f"survey-starts:{survey.token}:127.0.0.1:0", respond.NEW_FORMS_AN_HOUR - 1)
    refusal = send(new_token())
    assert (refusal.status_code, refusal["Retry-After"], survey.responses.count()) == (429, "60", 1)
    assert send(under_way, submit=1).json()["state"] == "done"
    assert send(new_token(), address="127.0.0.2").json()["state"] == "saved"


def test_a_busy_site_does_not_forget_a_count(survey, send):
    """Django's cache keeps 300 entries by default, fewer than two minutes of one depot's forms."""
    key = new_token()
    send(key)
    cache.incr(f"survey-saves:{key}:0", respond.SAVES_A_MINUTE)
    for other in range(respond.NEW_FORMS_AN_HOUR):
        respond._count(f"survey-saves:{other}", 60)
    assert send(key).status_code == 429
