"""Puts right what a dead worker or a lost message left behind."""

import logging
import threading
import time
from datetime import timedelta

from django.conf import settings
from django.db import DatabaseError, close_old_connections, connection, transaction
from django.utils import timezone

from apps.jobs import lifecycle, queue
from apps.jobs.models import Job, JobPart

logger = logging.getLogger(__name__)

ROUND_SECONDS = 2


def sweep() -> None:
    now = timezone.now()
    silent_since = now - timedelta(seconds=settings.JOB_SILENCE_SECONDS)
    for part in JobPart.objects.filter(state=JobPart.State.RUNNING, heartbeat__lt=silent_since):
        lifecycle.requeue(part, lost=True)
    # A second message for a job does no harm: the worker that gets it finds nothing to claim.
    unclaimed = Job.objects.filter(
        state__in=Job.PENDING, republish_at__lt=now, parts__state=JobPart.State.QUEUED
    )
    for job_id, republished in unclaimed.order_by("pk").values_list("pk", "republished").distinct():
        queue.announce(job_id, republished + 1)


def _gets_in_at_once() -> bool:
    connection.ensure_connection()
    started = time.monotonic()
    with transaction.atomic():
        return time.monotonic() - started < ROUND_SECONDS


def run(stopping: threading.Event) -> None:
    # What keeps the sweeper out of the database keeps heartbeats out too, so they get a round to catch up.
    clear_rounds = 0
    while not stopping.wait(ROUND_SECONDS):
        try:
            clear_rounds = clear_rounds + 1 if _gets_in_at_once() else 0
            if clear_rounds > 1:
                sweep()
            queue.prune()
        except Exception as error:  # a locked or absent database or broker may be back by the next round
            logger.warning("The sweeper skipped a round (%s)", error)
            if isinstance(error, DatabaseError):
                clear_rounds = 0
        finally:
            close_old_connections()
