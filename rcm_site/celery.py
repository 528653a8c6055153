"""The Celery app. It only carries job ids to workers: the job's row is the truth (see apps/jobs)."""

from celery import Celery
from django.conf import settings
from kombu.transport import sqlalchemy

# Set on the class: as a transport option it would be passed on to SQLAlchemy, which refuses it.
sqlalchemy.Transport.polling_interval = 0.1

app = Celery("rcm", fixups=[], include=["apps.jobs.tasks"])
app.conf.update(
    accept_content=["json"],
    broker_url=settings.BROKER_URL,
    broker_transport_options=(
        {"connect_args": {"timeout": 5}}
        if settings.BROKER_URL.startswith("sqla+")
        else {"socket_connect_timeout": 2, "socket_timeout": 10, "max_retries": 0}
    ),
    broker_connection_retry_on_startup=True,
    broker_connection_max_retries=None,
    task_default_queue="rcm",
    task_ignore_result=True,
    task_publish_retry=False,
    # A message that a busy worker had fetched would wait while another worker stood idle.
    worker_disable_prefetch=settings.BROKER_URL.startswith("redis"),
    worker_enable_remote_control=False,
    worker_hijack_root_logger=False,
    worker_prefetch_multiplier=1,
)
