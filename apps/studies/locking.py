"""Living with SQLite's one writer at a time, and with PostgreSQL's deadlocks."""

import sqlite3
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from django.db import OperationalError, connection, transaction

#: PostgreSQL's codes for a transaction that gave way to another, or to a `lock_timeout`.
GAVE_WAY = ("40001", "40P01", "55P03")


def is_busy(error: BaseException | None) -> bool:
    """Whether another's transaction was in the way, so that the same work may succeed later."""
    while error is not None:
        if getattr(error, "sqlite_errorcode", 0) & 0xFF == sqlite3.SQLITE_BUSY:
            return True
        if getattr(error, "sqlstate", None) in GAVE_WAY:
            return True
        error = error.__cause__
    return False


@contextmanager
def unless_busy() -> Iterator[None]:
    """For a write that is better left out than waited for."""
    try:
        with _without_waiting():
            yield
    except OperationalError as error:
        if not is_busy(error):
            raise


@contextmanager
def _without_waiting() -> Iterator[None]:
    if connection.vendor != "sqlite":
        yield
        return
    connection.ensure_connection()
    (milliseconds,) = connection.connection.execute("PRAGMA busy_timeout").fetchone()
    connection.connection.execute("PRAGMA busy_timeout = 0")
    try:
        yield
    finally:
        connection.connection.execute(f"PRAGMA busy_timeout = {milliseconds}")


@contextmanager
def consistent_reading() -> Iterator[None]:
    """Sees one moment, so that an edit meanwhile cannot leave a link without its target.

    It neither waits for a writer nor holds one up, so nothing may be written inside it.
    """
    database: Any = connection
    if database.in_atomic_block:
        yield
    elif database.vendor == "sqlite":
        database.ensure_connection()
        usual, database.transaction_mode = database.transaction_mode, "DEFERRED"
        try:
            with transaction.atomic():
                yield
        finally:
            database.transaction_mode = usual
    else:
        with transaction.atomic():
            database.cursor().execute("SET TRANSACTION ISOLATION LEVEL REPEATABLE READ")
            yield
