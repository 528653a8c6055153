import math

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from apps.faulttrees.models import FaultTree
from apps.reports.story.summary import Summary
from apps.sil.models import Barrier, Hazard, SystemRate
from apps.studies.models import Study
from tests.files import EXAMPLES, expected

pytestmark = pytest.mark.django_db
HAZARD = {"code": "H1", "function": "Brake", "name": "No braking", "tar_per_hour": 1e-7}


@pytest.fixture
def url(study):
    return f"/api/v1/studies/{study.slug}/sil/"


def upload(api, url, content, name="log.csv", **fields):
    return api.post(
        f"{url}import/", {"file": SimpleUploadedFile(name, content), **fields}, format="multipart"
    )


def test_the_example_gives_the_published_figures(example, api):
    example("fao-sil")
    (found,) = api.get("/api/v1/studies/fao-sil/results/").json()["sil"]["hazards"]
    (right,) = expected("fao-sil", "expected.csv")
    numbers = ("theta", "e", "p", "c", "thr_per_hour")
    assert {name: found[name] for name in right} == right | {name: float(right[name]) for name in numbers}


def test_a_function_takes_its_strictest_hazard(api, url):
    api.post(f"{url}hazards/", HAZARD)
    api.post(f"{url}hazards/", HAZARD | {"code": "H2", "function": " brake", "tar_per_hour": 1e-9})
    api.post(f"{url}hazards/", HAZARD | {"code": "H3", "function": "Doors"})
    functions = api.get(f"{url}allocation/").json()["functions"]
    assert [(each["strictest_hazard"], each["sil"]) for each in functions] == [
        ("H2", "SIL 4"),
        ("H3", "SIL 2"),
    ]


@pytest.mark.parametrize(
    ("fields", "field", "words"),
    [
        ({"exposed_space": 41, "total_space": 40}, "exposed_space", "above the total"),
        ({"exposed_time": 2}, "total_time", "both"),
        ({"tar_per_hour": 0}, "tar_per_hour", "rate of zero"),
        ({"tar_per_hour": None}, "tar_per_hour", "Give a rate"),
        ({"share": 0.5}, "system_rate", "share of"),
    ],
)
def test_bad_input_is_named(api, url, fields, field, words):
    assert words in api.post(f"{url}hazards/", HAZARD | fields).json()[field][0]
    assert not Hazard.objects.exists()


def test_shares_may_reach_their_rate_but_not_pass_it_by_any_route(api, pages, url, study):
    rate = SystemRate.objects.create(study=study, name="Line", tar_per_hour=1e-6)
    shared = {"function": "Brake", "name": "No braking", "system_rate": rate.pk}
    for code, share in (("A", 0.1), ("B", 0.2), ("C", 0.7)):
        assert api.post(f"{url}hazards/", shared | {"code": code, "share": share}).status_code == 201
    hazard = api.get(f"{url}allocation/").json()["hazards"][0]
    assert (hazard["sil_from_tar_alone"], hazard["level_from_tar_alone"]) == ("SIL 2", "sil2")

    more = shared | {"code": "D", "share": 0.001}
    file = b"function,hazard,system-level rate,share\nDoors,Open,Line,0.001\n"
    for reply in (
        api.post(f"{url}hazards/", more),
        pages.post(f"/studies/{study.slug}/sil/hazards/new/", more),
        upload(api, f"{url}hazards/", file),
    ):
        assert "add up to 1.001" in reply.text
    assert Hazard.objects.count() == 3


def test_imported_barriers_count_only_once_claimed_and_a_second_import_doubles_nothing(
    api, url, pages, study
):
    for _ in range(2):
        assert (
            upload(api, f"{url}hazards/", (EXAMPLES / "fao-sil/hazards.csv").read_bytes()).status_code == 200
        )
    assert (Hazard.objects.count(), Barrier.objects.count()) == (1, 2)
    assert api.get(f"{url}allocation/").json()["hazards"][0]["thr_per_hour"] == 1e-6
    assert "not claimed to be independent" in pages.get(f"/studies/{study.slug}/sil/").text

    api.patch(f"{url}barriers/{Barrier.objects.first().pk}/", {"independent": True})
    conditions = api.get(f"{url}conditions/export/csv/").text
    assert "Passenger intercom" in conditions
    assert "hammer" not in conditions


@pytest.mark.parametrize("extension", ["csv", "xlsx"])
def test_the_log_moves_to_another_study_by_its_exports(example, api, url, extension):
    example("fao-sil")
    source = "/api/v1/studies/fao-sil/sil/"
    for table in ("hazards", "barriers"):
        upload(
            api, f"{url}{table}/", api.get(f"{source}{table}/export/{extension}/").content, f"t.{extension}"
        )
    moved, original = (api.get(f"{place}allocation/").json()["hazards"][0] for place in (url, source))
    assert moved | {"id": 0} == original | {"id": 0}


def test_a_tree_is_compared_per_hour_whatever_the_time_unit(example, api):
    example("concrete-bridge")
    slug = api.post("/api/v1/studies/concrete-bridge/copy/", {}).json()["slug"]
    tree = FaultTree.objects.get(study=Study.objects.get(slug=slug))
    url = f"/api/v1/studies/{slug}/sil/"
    api.post(f"{url}hazards/", HAZARD | {"tree": tree.pk})
    api.post(f"{url}hazards/", HAZARD | {"tree": tree.pk, "code": "H2", "tar_per_hour": 1e-6})
    strict, lax = (hazard["tree"] for hazard in api.get(f"{url}allocation/").json()["hazards"])
    # Ten parts in series, each failing at 1e-4 a year, and nearly always sound.
    assert math.isclose(strict["frequency_per_hour"], 1e-3 / 8760, rel_tol=0.01)
    assert (strict["verdict"], lax["verdict"]) == ("missed", "met")
    chief = Summary(tree.study).chief_risks().blocks[0].rows
    standings = [getattr(standing, "text", standing) for kind, _, standing in chief if kind == "Hazard"]
    assert standings == ["SIL 2, and its fault tree is above the tolerable rate", "SIL 1"]


@pytest.mark.parametrize("nothing", ["None", "N/A", "n.a.", "-", "—", "0", "無"])
def test_a_cell_that_says_no_barrier_earns_no_credit(api, url, nothing):
    file = f"function,hazard,tar,preventive barriers\nBrake,No braking,1e-7,{nothing}\n"
    assert upload(api, f"{url}hazards/", file.encode()).json()["added"] == 1
    assert not Barrier.objects.exists()


def test_a_barrier_that_a_later_file_drops_is_pointed_out(api, url):
    file = b"function,hazard,tar,preventive barriers\nBrake,No braking,1e-7,Trip cock"
    assert "does not list" not in upload(api, f"{url}hazards/", file + b"; Driver").text
    assert "does not list: H1" in upload(api, f"{url}hazards/", file).text
