import pytest

from apps.sil.models import Policy
from apps.sil.step import sections
from apps.studies.blocks import Table

pytestmark = pytest.mark.django_db


@pytest.fixture
def url(study):
    return f"/api/v1/studies/{study.slug}/sil/"


def test_own_bands_and_factors_reach_every_place_that_shows_a_level(api, pages, url, study, other_study):
    hazard = api.post(f"{url}hazards/", {"code": "H1", "function": "F", "name": "N", "tar_per_hour": 1e-7})
    barrier = {"hazard": hazard.json()["id"], "name": "Trip", "role": "preventive", "independent": True}
    api.post(f"{url}barriers/", barrier)
    assert api.get(f"{url}allocation/").json()["hazards"][0]["sil"] == "SIL 1"

    own = {"p_one_barrier": 0.5, "least_thr_sil2": 2.5e-7, "source": "Works standard 7"}
    assert api.patch(f"{url}policy/", own).status_code == 200
    document = api.get(f"/api/v1/studies/{study.slug}/results/").json()["sil"]
    assert (document["hazards"][0]["thr_per_hour"], document["hazards"][0]["sil"]) == (2e-7, "SIL 3")
    assert document["hazards"][0]["level"] == "sil3"
    assert own.items() <= document["policy"].items()
    assert "SIL 3" in api.get(f"{url}hazards/export/csv/").text
    assert "has its own bands" in pages.get(f"/studies/{study.slug}/sil/").text
    reported = [block for block in sections(study)[0].blocks if isinstance(block, Table)][-1]
    assert "SIL 2 from 2.5e-7" in reported.rows[0][1]
    assert "Works standard 7" in reported.note
    assert Policy.of(other_study).is_default


@pytest.mark.parametrize(
    ("field", "value"),
    [
        ("least_thr_sil3", 1e-7),
        ("least_thr_sil4", 0),
        ("rare_exposure", 0.1),
        ("e_rare", 0.2),
        ("p_one_barrier", 1.5),
        ("c_two_barriers", 0),
    ],
)
def test_bands_out_of_order_and_impossible_factors_are_refused(api, url, field, value):
    assert list(api.patch(f"{url}policy/", {field: value}).json()) == [field]
    assert not Policy.objects.exists()


def test_the_form_saves_its_defaults_unchanged_and_names_a_blank(pages, study):
    address = f"/studies/{study.slug}/sil/policy/"
    shown = {field.name: field.value() or "" for field in pages.get(address).context["form"]}
    assert "least_thr_sil2" in pages.post(address, shown | {"least_thr_sil2": ""}).context["form"].errors
    pages.post(address, shown)
    assert Policy.objects.get().is_default
