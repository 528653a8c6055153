"""Real faults under a real site, on both brokers. Each job must end once, rightly or with a reason."""

import contextlib
import sqlite3
import time
import urllib.error
from itertools import count

import numpy as np
import psutil
import psycopg
import pytest

from tests.conftest import PASSWORD
from tests.files import ROOT
from tests.servers import wait_for
from tests.site import Site

pytestmark = pytest.mark.deployment

SEED = 7
UNDISTURBED = [np.random.default_rng([SEED, run]).random() for run in range(60)]
CODES = count()


@pytest.fixture(scope="module")
def site(server, tmp_path_factory):
    environment = {
        "DJANGO_SETTINGS_MODULE": "tests.deployment.settings",
        "PYTHONPATH": str(ROOT),
        "RCM_JOB_SILENCE_SECONDS": "5",
        "RCM_JOB_MEMORY_MB": "400",
        "RCM_JOB_SECONDS": "20",
        "RCM_SQLITE_WAIT_SECONDS": "2",
    }
    folder = tmp_path_factory.mktemp("faults")
    running = Site(folder, "--workers", "2", "--no-examples", environment=environment, postgres=server)
    try:
        running.add_user("engineer", PASSWORD)
        running.study = f"studies/{running.new_study()}"
        yield running
    finally:
        running.stop()


def queue(site, behaviour="dawdles", parts=6):
    asset = site.api(
        "POST", f"{site.study}/assets/", {"code": f"A{next(CODES)}", "name": behaviour, "quantity": parts}
    )
    return site.api("POST", f"{site.study}/draws/{asset['id']}/run/", {"seed": SEED})["id"]


def read(site, job):
    return site.api("GET", f"{site.study}/jobs/{job}/")


def under_way(site, job):
    seen = wait_for(lambda: (found := read(site, job))["progress"] > 0 and found, what="the job to start")
    assert seen["state"] == "running"
    return job


def ended(site, job):
    return wait_for(lambda: (found := read(site, job))["ended_at"] and found, 180, "the job to end")


def assert_undisturbed(site, job):
    outcome = ended(site, job)
    assert (outcome["state"], outcome["result"]["draws"]) == ("done", UNDISTURBED)
    return outcome


def kill(processes):
    for process in processes:
        with contextlib.suppress(psutil.NoSuchProcess):
            process.kill()


def workers(site):
    return psutil.Process(site.process.pid).children()


def sqlite_file(site, name):
    return contextlib.closing(
        sqlite3.connect(f"{site.environment['RCM_DATA_DIR']}/{name}.sqlite3", timeout=30)
    )


@contextlib.contextmanager
def broker_down(site):
    """It comes back empty."""
    if site.redis:
        site.redis.stop()
        yield
        site.redis.start()
        return
    with sqlite_file(site, "broker") as broker:
        broker.execute("BEGIN EXCLUSIVE")
        broker.execute("DELETE FROM kombu_message")
        yield
        broker.commit()


def test_workers_killed_in_the_middle_of_a_job(site):
    job = under_way(site, queue(site))
    calculators = [child for worker in workers(site) for child in worker.children()]
    kill(workers(site))
    assert_undisturbed(site, job)
    assert not [each for each in calculators if each.is_running() and each.status() != "zombie"]


def test_the_whole_site_killed(site):
    job = under_way(site, queue(site))
    saved = site.api("POST", f"{site.study}/assets/", {"code": "last", "name": "Saved just before"})
    server = psutil.Process(site.process.pid)
    kill([server, *server.children(recursive=True)])
    site.process.wait()
    with pytest.raises(urllib.error.URLError):
        read(site, job)
    site.start()
    assert_undisturbed(site, job)
    assert site.api("GET", f"{site.study}/assets/{saved['id']}/") == saved


def test_the_broker_restarted_empty(site):
    # Longer, since the site may just have started again and be slow to say that the job is running.
    job = under_way(site, queue(site, parts=10))
    with broker_down(site):
        pass
    assert_undisturbed(site, job)


def test_the_broker_down_when_a_job_is_queued(site):
    with broker_down(site):
        job = queue(site, parts=2)
        assert read(site, job)["state"] == "queued"
    assert_undisturbed(site, job)


def test_the_database_out_of_reach(site):
    """SQLite is held for longer than a worker may be silent. PostgreSQL ends every session."""
    asset = {"code": "patient", "name": "Sent twice"}
    job = under_way(site, queue(site))
    if site.redis:
        with psycopg.connect(site.environment["DATABASE_URL"]) as database:
            ended_sessions = database.execute(
                "SELECT pg_terminate_backend(pid, 9000) FROM pg_stat_activity "
                "WHERE datname = current_database() AND pid <> pg_backend_pid()"
            ).fetchall()
        assert len(ended_sessions) > 3  # They were kept between requests.
    else:
        with sqlite_file(site, "rcm") as database:
            database.execute("UPDATE studies_apitoken SET last_used_at = NULL")
            database.commit()
            database.execute("BEGIN IMMEDIATE")
            assert read(site, job)["state"] == "running"
            with pytest.raises(AssertionError, match=r"503 .*was not saved"):
                site.api("POST", f"{site.study}/assets/", asset)
            assert site.api("GET", f"{site.study}/archive/", parse=bytes).startswith(b"PK")
            time.sleep(4)
            database.rollback()
            lost = "SELECT sum(lost_attempts) FROM jobs_jobpart"
            wait_for(lambda: database.execute(lost).fetchone() != (0,), what="the job to end")
            assert database.execute(lost).fetchone() == (None,)
    assert_undisturbed(site, job)
    assert site.api("POST", f"{site.study}/assets/", asset)["version"] == 1


def test_messages_delivered_twice(site):
    job = queue(site)
    send = f"from apps.jobs import queue\nfor _ in range(5): queue.announce({job})"
    site.python(send)
    first = assert_undisturbed(site, job)
    site.python(send)
    assert_undisturbed(site, queue(site, "behaves"))  # It stands behind them in the queue.
    assert read(site, job) == first


def test_jobs_that_run_out_of_memory_or_time(site):
    before = set(workers(site))
    grows, hangs = queue(site, "grows", 1), queue(site, "hangs", 1)
    assert "memory limit of 400 MB" in ended(site, grows)["error"]
    assert "time limit of 20 seconds" in ended(site, hangs)["error"]
    assert_undisturbed(site, queue(site, "behaves"))
    assert set(workers(site)) == before


def test_a_long_job_does_not_hold_up_a_short_one(site):
    long = under_way(site, queue(site, parts=30))
    assert_undisturbed(site, queue(site, "behaves", 1))
    assert read(site, long)["state"] == "running"
    site.api("POST", f"{site.study}/jobs/{long}/cancel/")
    assert ended(site, long)["state"] == "cancelled"
