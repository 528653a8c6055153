import math

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from apps.monitoring.engine.scale import Scale
from apps.monitoring.models import Placement, Policy

pytestmark = pytest.mark.django_db
OWN_SCALE = {"level_3_score": 0.4, "level_4_score": 0.45, "window_days": 30}


def test_a_studys_own_scores_and_window_place_new_entries(api, url, log, pages, study):
    api.patch(f"{url}policy/", OWN_SCALE)
    log(1, "2024-01-31")
    log(1, "2024-02-01")
    placed = log(4, "2024-03-01")["placement"]
    assert (placed["criticality"], placed["frequency"], placed["region"]) == (0.45, 2 / 30, "alarp")
    assert placed["rm"] == pytest.approx(math.sqrt((0.45**2 + (2 / 30) ** 2) / 2))
    board = pages.get(f"/studies/{study.slug}/monitoring/").text
    assert "0.1, 0.3, 0.4, 0.45, 0.9" in board
    assert "over 30 days" in board


def test_an_earlier_entry_keeps_its_scale_through_edits_and_corrections(api, url, log):
    first = log(4)
    api.patch(f"{url}policy/", OWN_SCALE)
    address = f"{url}inspections/{first['id']}/"
    assert api.patch(address, {"action": "Replaced"}).json()["placement"] == first["placement"]
    corrected = api.patch(address, {"level": 3, "date": "2024-03-02"}).json()["placement"]
    assert (corrected["criticality"], corrected["frequency"]) == (0.5, 1 / 365)


def test_the_level_rule_takes_the_studys_own_cuts(api, url, log):
    api.patch(f"{url}policy/", {"rule": "level", "alarp_from_level": 3, "intolerable_from_level": 5})
    regions = [log(level)["placement"]["region"] for level in (2, 3, 4, 5)]
    assert regions == ["acceptable", "alarp", "alarp", "intolerable"]


def test_a_score_halfway_between_two_levels_takes_the_higher():
    scale = Scale((0.1, 0.2, 0.4, 0.7, 1.0))  # In floats, (0.1 + 0.2) / 2 is above 0.15.
    assert [scale.level_of(score) for score in (0.149, 0.15, 0.3, 0.55, 0.849, 0.85)] == [1, 2, 3, 4, 4, 5]


@pytest.mark.parametrize(
    ("field", "value"),
    [("level_2_score", 0.1), ("level_5_score", 1.1), ("window_days", 0), ("intolerable_from_level", 2)],
)
def test_an_impossible_scale_is_refused(api, url, field, value):
    assert list(api.patch(f"{url}policy/", {field: value}).json()) == [field]


@pytest.mark.parametrize("damage", [[], {}, {"level_scores": [0.1]}, {"level_scores": "abcde"}, {"days": 1}])
def test_an_archive_with_an_impossible_scale_is_refused(damage):
    Placement().check_restored()
    with pytest.raises(ValueError, match="scale"):
        Placement(scale_fields=damage).check_restored()


@pytest.mark.parametrize(
    ("setter", "logger", "word"), [("en", "zh-TW", "Intolerable"), ("zh-TW", "en", "風險")]
)
def test_alerts_are_mailed_in_the_language_of_whoever_set_up_and_not_of_whoever_logs(
    api, url, factor, settings, mailoutbox, django_capture_on_commit_callbacks, setter, logger, word
):
    settings.EMAIL_ENABLED = True
    file = {"file": SimpleUploadedFile("factors.csv", b"code,name\nF2,Pumps\n")}
    api.post(f"{url}factors/import/", file, format="multipart", headers={"Accept-Language": setter})
    entry = {"factor": factor.pk, "failure_mode": "Crack", "level": 5}
    with django_capture_on_commit_callbacks(execute=True):
        api.post(f"{url}inspections/", entry, headers={"Accept-Language": logger})
    assert word in mailoutbox[0].subject
    assert Policy.objects.count() == 1


def test_a_frequency_is_shown_and_taken_as_faults_over_days(pages, study):
    address = f"/studies/{study.slug}/monitoring/policy/"
    shown = {field.name: field.value() for field in pages.get(address).context["form"]}
    shown = {name: value for name, value in shown.items() if value is not None}
    assert shown["baseline_frequency"] == "1/365"
    for typed in ("1/0", "/", "1/2/3", "a/365", "400/365", "1e308/1e-308", "nan/1"):
        assert list(pages.post(address, shown | {"baseline_frequency": typed}).context["form"].errors) == [
            "baseline_frequency"
        ]
    for typed, stored in (("1/365", 1 / 365), (" 3 / 730", 3 / 730), ("0.004", 0.004)):
        pages.post(address, shown | {"baseline_frequency": typed, "opened_version": ""})
        assert Policy.objects.get().baseline_frequency == stored
