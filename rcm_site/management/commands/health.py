from typing import Any

from django.core.management import BaseCommand, CommandError

from apps.jobs.models import Job
from rcm_site.celery import app


class Command(BaseCommand):
    help = "Fail unless the database and the broker both answer."
    requires_system_checks = []

    def handle(self, *args: Any, **options: Any) -> None:
        try:
            Job.objects.exists()
            with app.connection_for_write() as broker:
                broker.ensure_connection(max_retries=0)
        except Exception as error:  # Each database and transport has errors of its own.
            raise CommandError(" ".join(str(error).split())) from error
