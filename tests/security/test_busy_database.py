"""Whichever request gives up waiting for the database says so, and can be sent again."""

import sqlite3

import pytest
from django.db import OperationalError, connection
from django.urls import reverse

from apps.assets.models import Asset
from apps.questionnaires.models.survey import new_token
from tests.security.routes import STUDY_ROUTES
from tests.security.visiting import WRITE


@pytest.fixture
def busy(tmp_path):
    """Every write meets the error of a real lock. Gives the statements that did."""
    holder, waiter = (sqlite3.connect(tmp_path / "held", timeout=0) for _ in range(2))
    holder.execute("BEGIN IMMEDIATE")
    refused = []

    def refuse(execute, sql, *rest):
        if WRITE.match(sql) and "last_used_at" not in sql:
            refused.append(sql)
            try:
                waiter.execute("BEGIN IMMEDIATE")
            except sqlite3.OperationalError as error:
                raise OperationalError(*error.args) from error
        return execute(sql, *rest)

    with connection.execute_wrapper(refuse):
        yield refused
    holder.close()
    waiter.close()


def test_no_route_takes_it_for_a_fault_or_for_bad_input(world, busy):
    kept_waiting = []
    for route in STUDY_ROUTES:
        busy.clear()
        visit = world.owner.visit("POST", route.address(world.ours))
        if busy:
            kept_waiting.append(visit)
    assert len(kept_waiting) > 20
    assert [
        str(visit) for visit in kept_waiting if not (visit.status == 503 and "not saved" in visit.text)
    ] == []


def test_a_form_is_told_how_to_send_itself_again(world, busy):
    address, form = reverse("new-study"), {"name": "Later", "time_unit": "hour", "currency": "EUR"}
    reply = world.owner.client.post(address, form, headers={"Accept": "text/html"})
    assert (reply.status_code, reply["Retry-After"]) == (503, "30")
    assert "Reload this page" in reply.text


def test_a_record_is_as_it_was(world, busy):
    asset = world.ours.first(Asset)
    address = reverse("api:asset-detail", args=[world.ours.study.slug, asset.pk])
    assert "not saved" in world.owner.visit("PATCH", address, {"name": "New"}).response.json()["detail"]
    assert world.owner.visit("GET", address).response.json()["name"] == asset.name


def test_a_respondents_form_keeps_its_answers_to_send_again(world, busy):
    """The form's script tries again after any reply that has no state."""
    survey = world.ours.survey
    body = [
        ("key", new_token()),
        ("edition", survey.edition),
        (f"answer:safety:{survey.items.first().code}", 1),
    ]
    visit = world.anonymous.visit("POST", reverse("respond", args=[survey.token]), body)
    assert visit.status == 503 and "state" not in visit.response.json()
