import pytest
from django.db import connection
from simple_history.utils import bulk_create_with_history

from apps.assets.models import Asset
from apps.studies.history import StudyHistory

pytestmark = pytest.mark.django_db


def history(api, study):
    return api.get(f"/api/v1/studies/{study.slug}/history/").json()["results"]


def test_a_change_says_who_what_before_and_after(study, api, pages):
    api.patch(f"/api/v1/studies/{study.slug}/", {"currency": "NT$"})
    newest = history(api, study)[0]
    assert (newest["user"], newest["action"], newest["kind"]) == ("owner", "changed", "Study")
    assert newest["changes"] == [{"field": "currency", "before": "EUR", "after": "NT$"}]
    assert "<del>EUR</del> → <ins>NT$</ins>" in pages.get(f"/studies/{study.slug}/history/").text


def test_links_show_as_names_and_deleted_records_stay(study, api):
    station = Asset.objects.create(study=study, code="S", name="Station")
    pump = Asset.objects.create(study=study, code="P1", name="Pump")
    pump.parent = station
    pump.save()
    pump.delete()
    deleted, moved = history(api, study)[:2]
    assert (deleted["action"], deleted["record"]) == ("deleted", "P1 Pump")
    assert moved["changes"] == [{"field": "parent", "before": "", "after": "S Station"}]


def test_another_study_stays_out(study, other_study, api):
    Asset.objects.create(study=other_study, code="X", name="Secret")
    assert [change["record"] for change in history(api, study)] == ["owner", "Pumping station"]


@pytest.mark.skipif(connection.vendor != "sqlite", reason="It counts the steps of SQLite's engine")
def test_reading_a_whole_history_takes_steps_in_proportion(study, other_study):
    def steps(study, count):
        assets = [Asset(study=study, code=f"P{number}", name="Pump") for number in range(count)]
        bulk_create_with_history(assets, Asset)
        hundreds = []
        connection.connection.set_progress_handler(lambda: hundreds.append(1), 100)
        try:
            assert len(StudyHistory(study)[:]) == count + 2
        finally:
            connection.connection.set_progress_handler(None, 0)
        return len(hundreds)

    assert steps(study, 1000) < 11 * steps(other_study, 100)
