import signal
import threading
from typing import Any

from django.core.management import BaseCommand

from apps.jobs import sweeper


class Command(BaseCommand):
    help = (
        "Requeue the jobs of dead workers and resend lost messages, until stopped. `serve` does this itself."
    )
    requires_system_checks = []

    def handle(self, *args: Any, **options: Any) -> None:
        stopping = threading.Event()
        for number in (signal.SIGINT, signal.SIGTERM):
            signal.signal(number, lambda *_: stopping.set())
        sweeper.run(stopping)
