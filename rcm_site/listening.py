"""The web server, as `rcm serve` and `rcm web` both run it."""

import signal
import threading
from typing import Any

import waitress
from django.conf import settings
from django.core.management import CommandError, CommandParser
from django.db import connections

from apps.studies.accounts import first_account_path

EVERY_ADDRESS = ("0.0.0.0", "::")
THREADS = 8


def add_address_options(parser: CommandParser) -> None:
    parser.add_argument("--host", default="127.0.0.1")
    parser.add_argument("--port", type=int, default=8000, help="0 takes any free port")


def stop_signal() -> threading.Event:
    """Set by Ctrl-C, or by a request to end."""
    stopping = threading.Event()
    for name in ("SIGINT", "SIGTERM", "SIGHUP"):
        if hasattr(signal, name):
            signal.signal(getattr(signal, name), lambda *_: stopping.set())
    return stopping


def _address_at_the_proxy() -> str:
    """A site that insists on HTTPS cannot be used at its own port."""
    names = [name.lstrip(".") for name in settings.PUBLIC_HOSTS if name != "*"]
    return f"https://{names[0] if names else 'localhost'}" if settings.SECURE_SSL_REDIRECT else ""


class Listener:
    """Takes its port at once, so that a port in use is known before anything slow is done."""

    def __init__(self, host: str, port: int) -> None:
        from rcm_site.wsgi import application

        if not 0 <= port <= 65535:
            raise CommandError("--port must be from 0 to 65535.")
        self.host = "127.0.0.1" if host in EVERY_ADDRESS else f"[{host}]" if ":" in host else host
        settings.ALLOWED_HOSTS.append(self.host)
        proxy = {
            "trusted_proxy": settings.TRUSTED_PROXY,
            "trusted_proxy_headers": "x-forwarded-for x-forwarded-proto",
        }
        try:
            self.server: Any = waitress.create_server(
                application,
                host=host,
                port=port,
                threads=THREADS,
                connection_limit=500,
                max_request_body_size=2 * settings.DATA_UPLOAD_MAX_MEMORY_SIZE,
                **(proxy if settings.TRUSTED_PROXY else {}),
            )
        except (OSError, ValueError) as error:
            raise CommandError(f"Cannot listen on {host}:{port} ({error}). Try another --port.") from error

    def start(self) -> str:
        """Serves in the background, and gives what to tell the user."""
        # A name with several addresses gives a server of several sockets.
        port = getattr(self.server, "effective_port", None) or self.server.effective_listen[0][1]
        address = _address_at_the_proxy() or f"http://{self.host}:{port}"
        lines = [f"RCM Planner is at {address}/", f"Its data is in {settings.DATA_DIR}"]
        if path := first_account_path():
            lines.append(f"Create the first account at {address}{path}")
        connections.close_all()
        threading.Thread(target=self.server.run, daemon=True).start()
        return "\n".join([*lines, "Press Ctrl-C to stop."])
