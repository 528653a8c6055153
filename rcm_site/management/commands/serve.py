import os
import signal
import threading
from typing import Any

import waitress
from django.conf import settings
from django.core.management import BaseCommand, CommandError, CommandParser, call_command
from django.db import connections

from apps.jobs import queue, sweeper
from apps.reports.examples import load_examples
from apps.studies.accounts import first_account_path
from rcm_site.supervisor import Supervisor

MOST_DEFAULT_WORKERS = 4
EVERY_ADDRESS = ("0.0.0.0", "::")


class Command(BaseCommand):
    help = "Migrate the database, load the examples, and run the site with its workers until Ctrl-C."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("--host", default="127.0.0.1")
        parser.add_argument("--port", type=int, default=8000, help="0 takes any free port")
        parser.add_argument("--workers", type=int, default=min(os.cpu_count() or 1, MOST_DEFAULT_WORKERS))
        parser.add_argument("--no-examples", action="store_true", help="do not load the example studies")

    def handle(
        self, *args: Any, host: str, port: int, workers: int, no_examples: bool, **options: Any
    ) -> None:
        if workers < 0 or not 0 <= port <= 65535:
            raise CommandError("--workers must be 0 or more, and --port from 0 to 65535.")
        server = self.listen(host, port)
        self.prepare_data(with_examples=not no_examples)

        stopping = threading.Event()
        for name in ("SIGINT", "SIGTERM", "SIGHUP"):
            if hasattr(signal, name):
                signal.signal(getattr(signal, name), lambda *_: stopping.set())
        supervisor = Supervisor([["worker"]] * workers)
        try:
            threading.Thread(target=sweeper.run, args=(stopping,), daemon=True).start()
            threading.Thread(target=server.run, daemon=True).start()
            # A name with several addresses gives a server of several sockets.
            self.announce(host, getattr(server, "effective_port", None) or server.effective_listen[0][1])
            while not stopping.wait(1):
                supervisor.replace_dead()
        finally:
            supervisor.stop()

    def listen(self, host: str, port: int) -> Any:
        from rcm_site.wsgi import application

        if host not in EVERY_ADDRESS:
            settings.ALLOWED_HOSTS.append(host)
        try:
            return waitress.create_server(
                application,
                host=host,
                port=port,
                threads=8,
                connection_limit=500,
                max_request_body_size=2 * settings.DATA_UPLOAD_MAX_MEMORY_SIZE,
            )
        except (OSError, ValueError) as error:
            raise CommandError(f"Cannot listen on {host}:{port} ({error}). Try another --port.") from error

    def prepare_data(self, with_examples: bool) -> None:
        if not os.access(settings.DATA_DIR, os.W_OK):
            raise CommandError(f"Cannot write to {settings.DATA_DIR}. Set RCM_DATA_DIR to another folder.")
        call_command("migrate", verbosity=0, interactive=False)
        queue.prepare()
        if with_examples:
            load_examples()

    def announce(self, host: str, port: int) -> None:
        shown = "127.0.0.1" if host in EVERY_ADDRESS else f"[{host}]" if ":" in host else host
        address = f"http://{shown}:{port}"
        lines = [f"RCM Planner is at {address}/", f"Its data is in {settings.DATA_DIR}"]
        if path := first_account_path():
            lines.append(f"Create the first account at {address}{path}")
        connections.close_all()
        self.stdout.write("\n".join([*lines, "Press Ctrl-C to stop."]))
        self.stdout.flush()
