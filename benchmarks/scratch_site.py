"""What the benchmarks of pages and imports share: an empty database, a signed-in client, and a stopwatch."""

import atexit
import os
import shutil
import tempfile
import time
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any


def start() -> Any:
    """Sets Django up on a new SQLite database, and gives a test client that is signed in as "bench"."""
    folder = tempfile.mkdtemp(prefix="rcm-benchmark-")
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    os.environ.update(
        RCM_DATA_DIR=folder, DJANGO_SETTINGS_MODULE="rcm_site.settings", DATABASE_URL="", REDIS_URL=""
    )

    import django
    from django.core.management import call_command
    from django.test import Client

    django.setup()
    call_command("migrate", verbosity=0)
    from django.contrib.auth.models import User

    client = Client(headers={"Host": "localhost"})
    client.force_login(User.objects.create_user("bench"), backend="django.contrib.auth.backends.ModelBackend")
    return client


@dataclass(frozen=True)
class Cost:
    seconds: float  #: Of CPU time.
    queries: int


def measure(action: Callable[[], Any], turns: int = 1) -> Cost:
    """The best of `turns`. An action that gives a response must give a successful one."""
    from django.db import connection

    costs = []
    for _ in range(turns):
        queries = 0

        def count(execute: Callable[..., Any], *arguments: Any) -> Any:
            nonlocal queries
            queries += 1
            return execute(*arguments)

        with connection.execute_wrapper(count):
            started = time.process_time()
            outcome = action()
            costs.append(Cost(time.process_time() - started, queries))
        if getattr(outcome, "status_code", 200) >= 400:
            raise RuntimeError(outcome.content[:2000])
    return min(costs, key=lambda cost: cost.seconds)


def measure_import(action: Callable[[], Any]) -> dict[str, Cost]:
    """The whole, and the part from its first BEGIN, during which other writers wait."""
    from django.db import connection

    since_begin: list[float] = []

    def watch(execute: Callable[..., Any], statement: str, *arguments: Any) -> Any:
        if since_begin or statement.startswith("BEGIN"):
            since_begin.append(time.process_time())
        return execute(statement, *arguments)

    with connection.execute_wrapper(watch):
        whole = measure(action)
    return {"import": whole, "write lock": Cost(time.process_time() - since_begin[0], len(since_begin))}
