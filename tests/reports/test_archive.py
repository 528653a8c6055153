import io
import json
import random
import zipfile

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.core.management import call_command

from apps.assets.models import Asset
from apps.problems import Problem
from apps.questionnaires.creating import create_survey
from apps.questionnaires.models import Invitation, Item, Response, Survey
from apps.questionnaires.presets import Preset
from apps.reports import archive
from apps.reports.examples import EXAMPLES
from apps.reports.results import results_document
from apps.reports.snapshot import take_snapshot
from apps.studies.models import Study
from tests.reports.documents import without_ids

pytestmark = pytest.mark.django_db


def members_of(content):
    with zipfile.ZipFile(io.BytesIO(content)) as file:
        return {name: json.loads(file.read(name)) for name in file.namelist()}


def zipped(members):
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED) as file:
        for name, data in members.items():
            file.writestr(name, data if isinstance(data, bytes) else json.dumps(data))
    return content.getvalue()


@pytest.fixture
def content(study):
    station = Asset.objects.create(study=study, code="S", name="抽水站", kind="system")
    Asset.objects.create(study=study, code="P", name="Pump", parent=station, mtbf=1000)
    return archive.write_archive(study)


@pytest.fixture
def refusal(api):
    def upload(content):
        before = Study.objects.count()
        reply = api.post(
            "/api/v1/import-study/", {"file": SimpleUploadedFile("s.zip", content)}, format="multipart"
        )
        assert (reply.status_code, Study.objects.count()) == (400, before)
        return reply.json()["detail"]

    return upload


@pytest.mark.parametrize("slug", [example.slug for example in EXAMPLES])
def test_an_example_round_trips_with_equal_content_and_results(slug, example, run_jobs, owner, tmp_path):
    original = example(slug)
    run_jobs()
    call_command("export_study", slug, tmp_path / "study.zip")
    printed = io.StringIO()
    call_command("import_study", tmp_path / "study.zip", "--owner", "owner", stdout=printed)
    imported = Study.objects.get(slug=printed.getvalue().split()[-1], memberships__user=owner)
    assert take_snapshot(imported) == take_snapshot(original)
    assert without_ids(results_document(imported)) == without_ids(results_document(original))
    assert '"stale": true' not in json.dumps(results_document(imported))


def test_the_history_comes_along(study, api, outsider, api_as):
    api.patch(f"/api/v1/studies/{study.slug}/", {"currency": "NT$"})
    original = api.get(f"/api/v1/studies/{study.slug}/history/").json()["results"]
    imported = archive.import_archive(
        io.BytesIO(api.get(f"/api/v1/studies/{study.slug}/archive/").content), outsider
    )
    assert api_as(outsider).get(f"/api/v1/studies/{imported.slug}/history/").json()["results"][2:] == original
    assert [member.user for member in imported.memberships.all()] == [outsider]


def test_respondents_links_stay_behind(study, owner):
    survey = create_survey(study, "Screening", Preset.SUITABILITY, [Item(code="1", text="Leak")])
    invitation = Invitation.objects.create(study=study, survey=survey, name="Mei")
    content = archive.write_archive(study)
    text = json.dumps(members_of(content))
    assert "Mei" in text
    assert survey.token not in text
    assert invitation.token not in text
    assert Survey.objects.get(study=archive.import_archive(io.BytesIO(content), owner)).token != survey.token


def test_a_viewer_cannot_learn_who_was_invited(study, viewer, api_as, api):
    survey = create_survey(study, "Screening", Preset.SUITABILITY, [Item(code="1", text="Leak")])
    Invitation.objects.create(study=study, survey=survey, name="Mei")
    url, theirs = f"/api/v1/studies/{study.slug}/", api_as(viewer)
    assert "Mei" in api.get(f"{url}history/").text
    assert "Mei" not in theirs.get(f"{url}history/").text
    assert "Mei" not in json.dumps(members_of(theirs.get(f"{url}archive/").content))
    assert theirs.post(f"{url}copy/", {}).status_code == 201
    assert Invitation.objects.count() == 1


def test_a_newer_archive_is_refused_as_newer(content, refusal):
    members = members_of(content)
    members["manifest.json"]["version"] = archive.VERSION + 1
    assert "from a newer RCM Planner" in refusal(zipped(members))


def test_a_cut_or_foreign_file_is_refused(content, refusal):
    for other in (
        content[:-30],
        b"code,name\n",
        zipped({"../../study.json": {}}),
        zipped({"manifest.json": b"[" * 9000}),
    ):
        assert "not a study archive, or it is damaged" in refusal(other)


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"mtbf": -1}, "assets.asset.mtbf"),
        ({"mtbf": "inf"}, "assets.asset.mtbf"),
        ({"kind": "moon"}, "assets.asset.kind"),
        ({"parent": "missing"}, "missing"),
        ({"parent": "水泵"}, "水泵"),
        ({"colour": "red"}, "colour"),
        ({"code": "S"}, "IntegrityError"),
    ],
)
def test_a_record_that_could_not_have_been_saved_is_refused(content, refusal, change, cause):
    members = members_of(content)
    members["study.json"]["records"]["assets.asset"][1] |= change
    assert cause in refusal(zipped(members))


def test_every_record_is_checked_before_the_first_write(content, owner, django_assert_num_queries):
    members = members_of(content)
    members["history.json"][-1]["action"] = "mislaid"  # The history is checked last.
    with django_assert_num_queries(0), pytest.raises(Problem, match="action"):
        archive.import_archive(io.BytesIO(zipped(members)), owner)


@pytest.mark.parametrize(
    "moment", ["2025-01-31", "2025-01-31T10:30:00", "9999-12-31T23:00:00Z", "0001-01-01T01:00:00Z"]
)
def test_a_moment_that_not_every_time_zone_can_show_is_refused(content, refusal, moment):
    members = members_of(content)
    members["history.json"][-1]["at"] = moment
    assert "lacks a time zone, or is out of range" in refusal(zipped(members))


def test_a_uid_that_is_repeated_in_another_spelling_is_refused(content, refusal):
    members = members_of(content)
    station, pump = members["study.json"]["records"]["assets.asset"]
    pump["uid"] = station["uid"].replace("-", "")
    assert "repeats a uid" in refusal(zipped(members))


def test_the_ids_of_imported_answers_do_not_run_in_order(study, owner):
    survey = create_survey(
        study, preset=Preset.SUITABILITY, title="Screening", items=[Item(code="1", text="A")]
    )
    for number in range(3):
        Response.objects.create(study=study, survey=survey, state="counted", key_digest=str(number))
    imported = archive.import_archive(io.BytesIO(archive.write_archive(study)), owner)
    first, *_, last = sorted(Response.objects.filter(study=imported).values_list("pk", flat=True))
    assert last - first > 2


def test_a_hierarchy_with_a_loop_is_refused(content, refusal):
    members = members_of(content)
    station, pump = members["study.json"]["records"]["assets.asset"]
    station["parent"] = pump["uid"]
    assert "cycle" in refusal(zipped(members))


def test_an_archive_that_unpacks_too_large_is_refused(content, refusal, monkeypatch):
    members = members_of(content)
    assert "unpacks to more than" in refusal(
        zipped(members | {"history.json": b"[" + b"0," * 8_000_000 + b"0]"})
    )
    monkeypatch.setattr(archive, "MOST_UNPACKED_MB", 1)
    assert "unpacks to more than" in refusal(zipped(members | {"history.json": b" " * 2**21}))


def test_damaged_bytes_give_the_same_study_or_a_refusal(content, study, owner):
    draw, refused = random.Random(1), 0
    for _ in range(150):
        damaged = bytearray(content)
        damaged[draw.randrange(len(damaged))] ^= 1 << draw.randrange(8)
        try:
            imported = archive.import_archive(io.BytesIO(damaged), owner)
        except Problem:
            refused += 1
        else:
            assert Asset.objects.get(study=imported, code="P").mtbf == 1000
    assert refused > 100
    assert Study.objects.count() == 1 + 150 - refused
