import statistics

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from apps.monitoring.models import Inspection, RiskFactor
from tests.files import expected

pytestmark = pytest.mark.django_db


def test_the_example_gives_the_published_thresholds(example, api):
    study = example("flight-safety")
    document = api.get("/api/v1/studies/flight-safety/results/").json()["monitoring"]
    found = {factor["code"]: factor for factor in document["factors"]}
    rows = expected("flight-safety", "expected-thresholds.csv")
    assert len(found) == len(rows) == 14
    for row in rows:
        factor = found[row["code"]]
        for end in ("low", "high"):
            assert factor[f"rg_{end}"] == pytest.approx(float(row[f"rg_{end}"]), abs=0.004)
            for at_k, suffix in zip(factor["by_k"], ("_k0.5", "", "_k1.5"), strict=True):
                assert at_k[f"lor_{end}"] == pytest.approx(float(row[f"lor_{end}{suffix}"]), abs=0.003)
    assert found["F1"]["rank"] == 1
    assert [factor["latest"]["region"] for factor in document["factors"][:3]] == [
        "intolerable",
        "alarp",
        "acceptable",
    ]
    assert all("(invented)" in entry.failure_mode for entry in Inspection.objects.filter(study=study))


def test_a_factor_may_have_its_own_k(api, url, factor):
    api.patch(f"{url}policy/", {"k": 0.5})
    (board,) = api.get(f"{url}board/").json()["factors"]
    assert board["lor_high"] == board["by_k"][0]["lor_high"]
    api.patch(f"{url}factors/{factor.pk}/", {"k": 1.5})
    (board,) = api.get(f"{url}board/").json()["factors"]
    assert board["lor_high"] == board["by_k"][2]["lor_high"]


def test_a_score_off_its_scale_is_named(api, url, factor):
    assert (
        "off the scale"
        in api.patch(f"{url}factors/{factor.pk}/", {"severity_mean": 80}).json()["severity_mean"][0]
    )


def test_scores_follow_the_survey_and_one_expert_is_not_enough(api, url, study):
    factor = RiskFactor.objects.create(study=study, code="F1", name="Engines")
    survey = api.post(f"{url}survey/", {}).json()["id"]

    def tally(counts):
        rows = "".join(f"F1,{aspect},{counts}\n" for aspect in ("importance", "severity", "detection"))
        file = SimpleUploadedFile("t.csv", f"item,dimension,1,2,3,4,5\n{rows}".encode())
        reply = api.post(
            f"/api/v1/studies/{study.slug}/surveys/{survey}/tallies/import/",
            {"file": file},
            format="multipart",
        )
        assert reply.status_code == 200, reply.text
        return api.get(f"{url}board/").json()["factors"][0]

    assert "single expert" in tally("0,0,0,1,0")["error"]
    entry = {"factor": factor.pk, "failure_mode": "Crack", "level": 3}
    assert "single expert" in api.post(f"{url}inspections/", entry).json()["detail"]
    assert not Inspection.objects.exists()

    upper = statistics.mean([0.5, 0.7, 0.9]) + statistics.stdev([0.5, 0.7, 0.9])
    assert tally("0,0,1,1,1")["rg_high"] == pytest.approx((3 * upper**2 + 0.0198013**2) ** 0.5 / 2)


def test_a_baseline_is_on_the_scale_of_the_entries_that_it_will_judge(api, url, log, factor):
    log(3, "2024-01-01")
    assert api.patch(f"{url}policy/", {"level_3_score": 0.4}).status_code == 200
    (changed,) = api.post(f"{url}baselines/", {"first": "2024-01-01", "last": "2024-01-10"}).json()
    assert changed["baseline_criticality"] == 0.4


def test_a_baseline_comes_from_a_period_of_the_log(api, url, log, factor):
    for level, date in ((1, "2023-12-31"), (2, "2024-01-01"), (4, "2024-01-10")):
        log(level, date)
    (changed,) = api.post(f"{url}baselines/", {"first": "2024-01-01", "last": "2024-01-10"}).json()
    assert (changed["baseline_criticality"], changed["baseline_frequency"]) == pytest.approx((0.5, 0.2))
    assert (
        "no entries"
        in api.post(f"{url}baselines/", {"first": "2020-01-01", "last": "2020-01-10"}).json()["detail"]
    )
