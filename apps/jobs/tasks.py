"""The one Celery task."""

from celery.worker import state
from django.db import close_old_connections

from apps.jobs import queue, working
from apps.jobs.engine.calculator import Calculator
from rcm_site.celery import app

calculator = Calculator()


def _is_stopping() -> bool:
    # Celery sets these to an exit status, which may be 0.
    return any(flag is not None and flag is not False for flag in (state.should_stop, state.should_terminate))


@app.task(name=queue.TASK)
def take_turn(job_id: int) -> None:
    close_old_connections()  # One that was kept through an idle spell is checked before its next use.
    try:
        working.take_turn(job_id, calculator.calculate, _is_stopping)
    finally:
        close_old_connections()
