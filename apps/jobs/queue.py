"""The broker's side of a job: telling the workers that it has a part to take."""

import logging
from datetime import timedelta
from functools import partial

from django.conf import settings
from django.db import transaction
from django.utils import timezone

from apps.jobs.models import Job

logger = logging.getLogger(__name__)

TASK = "rcm.take_turn"
FIRST_REPUBLISH_SECONDS = 10
LONGEST_REPUBLISH_SECONDS = 60


def _uses_sqlite() -> bool:
    return settings.BROKER_URL.startswith("sqla+")


def announce(job_id: int, republished: int = 0) -> None:
    """Sends the job's id once the transaction commits, and tells the sweeper when to send it again."""
    delay = min(FIRST_REPUBLISH_SECONDS * 2 ** min(republished, 10), LONGEST_REPUBLISH_SECONDS)
    Job.objects.filter(pk=job_id).update(
        republish_at=timezone.now() + timedelta(seconds=delay), republished=republished
    )
    transaction.on_commit(partial(_send, job_id))


def _send(job_id: int) -> None:
    from rcm_site.celery import app

    try:
        app.send_task(TASK, args=[job_id], retry=False, ignore_result=True)
    except Exception as error:  # each transport has errors of its own
        logger.warning("The broker did not take job %s; the sweeper will send it again (%s)", job_id, error)


def prepare() -> None:
    """Creates the SQLite broker's tables, before several processes can race to."""
    from rcm_site.celery import app

    if _uses_sqlite():
        with app.connection_for_write() as connection:
            channel = connection.default_channel
            channel.queue_declare(app.conf.task_default_queue)
            with channel.session.get_bind().connect() as database:
                database.exec_driver_sql("PRAGMA journal_mode=WAL")


def prune() -> None:
    """The SQLite transport only hides a delivered message, so its table would grow for ever."""
    from rcm_site.celery import app

    if _uses_sqlite():
        with app.pool.acquire(block=True) as connection:
            channel = connection.default_channel
            try:
                channel.session.query(channel.message_cls).filter_by(visible=False).delete()
                channel.session.commit()
            finally:
                channel.session.rollback()
