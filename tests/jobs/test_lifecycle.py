from datetime import timedelta

import pytest
from django.utils import timezone

from apps.jobs import lifecycle, queue, sweeper
from apps.jobs.analyses import analysis_of
from apps.jobs.lifecycle import start_job
from apps.jobs.models import Job, JobPart
from apps.studies.models import Study
from apps.studies.registry import StepState

pytestmark = pytest.mark.django_db


@pytest.fixture
def sent(monkeypatch):
    """The ids that reach the broker."""
    ids = []
    monkeypatch.setattr(queue, "_send", ids.append)
    return ids


def fall_silent():
    JobPart.objects.update(heartbeat=timezone.now() - timedelta(hours=1))
    sweeper.sweep()


def test_a_seed_gives_one_result_however_the_job_is_split(kind, subject, run_jobs):
    results = []
    for parts, seed in [(1, 7), (7, 7), (7, 8)]:
        subject.quantity = parts
        start_job(kind, subject, seed=seed)
        run_jobs()
        results.append(analysis_of(kind, subject).result)
    assert results[0] == results[1] != results[2]
    assert (len(results[0]["draws"]), results[0]["endless"]) == (60, "inf")
    assert not JobPart.objects.exists()


def test_a_result_is_stale_only_while_its_input_differs_and_stays_readable(kind, subject, run_jobs):
    start_job(kind, subject)
    run_jobs()
    subject.description = "Not an input"
    assert analysis_of(kind, subject).state == StepState.DONE
    subject.quantity = 4
    assert analysis_of(kind, subject).state == StepState.STALE
    assert analysis_of(kind, subject).result["draws"]
    subject.quantity = 3.0
    assert analysis_of(kind, subject).state == StepState.DONE


def test_a_double_click_makes_one_job_and_new_input_replaces_it(kind, subject):
    first = start_job(kind, subject)
    assert start_job(kind, subject) == first
    subject.quantity = 4
    second = start_job(kind, subject)
    assert dict(Job.objects.values_list("pk", "state")) == {first.pk: "cancelled", second.pk: "queued"}
    assert second.seed == first.seed


def test_the_message_waits_for_the_commit(kind, subject, sent, django_capture_on_commit_callbacks):
    with django_capture_on_commit_callbacks(execute=True):
        job = start_job(kind, subject)
        assert sent == []
    assert sent == [job.pk]


def test_each_part_is_claimed_once_and_the_job_rejoins_the_queue(
    kind, subject, sent, django_capture_on_commit_callbacks
):
    job = start_job(kind, subject)
    with django_capture_on_commit_callbacks(execute=True):
        claims = [lifecycle.claim(job.pk) for _ in range(4)]
    assert [part and part.index for part in claims] == [0, 1, 2, None]
    assert sent == [job.pk, job.pk]


def test_a_worker_that_was_given_up_cannot_store_its_output(kind, subject, run_jobs):
    job = start_job(kind, subject)
    late = lifecycle.claim(job.pk)
    fall_silent()
    lifecycle.claim(job.pk)
    lifecycle.finish(late, b'"wrong"', is_result=True, seconds=1)
    assert not lifecycle.beat(late, 0.5)
    assert Job.objects.get().state == "running"

    fall_silent()
    run_jobs()
    assert len(Job.objects.get().result["draws"]) == 60


def test_the_third_lost_attempt_fails_the_job_visibly(kind, subject):
    job = start_job(kind, subject)
    for _ in range(3):
        assert Job.objects.get().is_pending
        lifecycle.claim(job.pk)
        fall_silent()
    assert "cut off 3 times" in Job.objects.get().error


def test_a_lost_message_is_sent_again_ever_more_slowly(
    kind, subject, sent, django_capture_on_commit_callbacks
):
    job = start_job(kind, subject)
    waits = []
    with django_capture_on_commit_callbacks(execute=True):
        for _ in range(3):
            Job.objects.update(republish_at=timezone.now())
            before = timezone.now()
            sweeper.sweep()
            sweeper.sweep()
            waits.append((Job.objects.get().republish_at - before).total_seconds())
    assert sent == [job.pk] * 3
    assert 20 <= waits[0] < 40 <= waits[1] < 60 <= waits[2]


def test_jobs_go_with_their_subject(kind, subject):
    start_job(kind, subject)
    subject.delete()
    assert not Job.objects.exists()


def test_a_viewer_starts_and_cancels_nothing(kind, subject, study, viewer, pages_as, api_as):
    assert (
        pages_as(viewer).post(f"/studies/{study.slug}/jobs/start/{kind.name}/{subject.pk}/").status_code
        == 403
    )
    job = start_job(kind, subject)
    assert api_as(viewer).post(f"/api/v1/studies/{study.slug}/jobs/{job.pk}/cancel/").status_code == 403
    assert Job.objects.get().is_pending


def test_anyone_runs_an_example_but_cannot_reseed_it(kind, subject, study, outsider, pages_as):
    Study.objects.update(is_example=True)
    url = f"/studies/{study.slug}/jobs/start/{kind.name}/{subject.pk}/"
    assert pages_as(outsider).post(url, {"seed": 5}).status_code == 403
    pages_as(outsider).post(url)
    assert Job.objects.get().created_by == outsider


def test_an_emptied_seed_box_draws_a_new_seed(kind, subject, study, pages):
    start_job(kind, subject, seed=4_000_000_000)
    url = f"/studies/{study.slug}/jobs/start/{kind.name}/{subject.pk}/"
    pages.post(url)
    assert Job.objects.get().seed == 4_000_000_000
    pages.post(url, {"seed": ""})
    assert Job.objects.first().seed != 4_000_000_000


def test_a_cancelled_job_stays_cancelled(kind, subject, study, api):
    job = start_job(kind, subject)
    part = lifecycle.claim(job.pk)
    assert api.post(f"/api/v1/studies/{study.slug}/jobs/{job.pk}/cancel/").json()["state"] == "cancelled"
    lifecycle.finish(part, b"1", is_result=True, seconds=1)
    assert (Job.objects.get().state, Job.objects.get().result) == ("cancelled", None)
