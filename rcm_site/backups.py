"""Copying the whole database to a file and back, while the site runs."""

import os
import re
import shutil
import sqlite3
import subprocess
import tempfile
from contextlib import closing
from pathlib import Path

from django.conf import settings
from django.core.management import CommandError
from django.db import connection
from django.db.migrations.loader import MigrationLoader
from django.utils import timezone

#: Each kind of database with the first bytes of its backup.
SIGNATURES = {"sqlite": b"SQLite format 3\x00", "postgresql": b"PGDMP"}
DEADLOCK_TRIES = 5
Migrations = set[tuple[str, ...]]


def back_up(target: Path) -> None:
    """The file appears only once it is whole, and only its owner can read it."""
    if "django_migrations" not in connection.introspection.table_names():
        raise CommandError(
            "There is no database to back up. Is RCM_DATA_DIR or DATABASE_URL set as for the site?"
        )
    if (
        target.exists()
        and connection.vendor == "sqlite"
        and target.samefile(connection.settings_dict["NAME"])
    ):
        raise CommandError("That is the database itself. Name another file.")
    with tempfile.TemporaryDirectory(dir=target.parent) as folder:
        partial = Path(folder) / "backup"
        if connection.vendor == "sqlite":
            with closing(sqlite3.connect(partial)) as copy:
                connection.connection.backup(copy)
                copy.execute("PRAGMA journal_mode=DELETE")  # One file, with no log beside it.
        else:
            _postgres_tool("pg_dump", "--format=custom", f"--file={partial}")
        partial.chmod(0o600)
        partial.replace(target)


def back_up_before(event: str) -> Path:
    folder = settings.DATA_DIR / "backups"
    folder.mkdir(exist_ok=True)
    target = folder / f"{timezone.now():%Y%m%d-%H%M%S-%f}-before-{event}.backup"
    back_up(target)
    return target


def check(source: Path) -> None:
    """Refuses all but a whole backup from this kind of database, by this version or an earlier one."""
    with source.open("rb") as file:
        if not file.read(16).startswith(SIGNATURES[connection.vendor]):
            raise CommandError(f"{source} is not a backup of a {connection.display_name} database.")
    applied = _sqlite_migrations(source) if connection.vendor == "sqlite" else _postgres_migrations(source)
    if ("studies", "0001_initial") not in applied:
        raise CommandError(f"{source} is not a backup of RCM Planner.")
    refuse_newer(applied, str(source))


def refuse_newer(applied: Migrations, name: str) -> None:
    known = MigrationLoader(None).disk_migrations
    ours = {app.removeprefix("apps.") for app in settings.PRODUCT_APPS}
    if any(key[0] in ours and key not in known for key in applied):
        raise CommandError(f"{name} comes from a newer RCM Planner. Upgrade this one first.")


def restore(source: Path) -> None:
    """In one transaction, so the site sees the old data or the new, and a failure changes nothing."""
    if connection.vendor == "sqlite":
        connection.ensure_connection()
        with closing(_open_to_read(source)) as backup:
            backup.backup(connection.connection)
        return
    tables = map(connection.ops.quote_name, connection.introspection.table_names())
    clear = "; ".join(["SELECT 1", *(f"DROP TABLE {table} CASCADE" for table in tables)])
    with tempfile.TemporaryDirectory() as folder:
        script = f"--file={Path(folder) / 'restore.sql'}"
        _postgres_tool("pg_restore", "--no-owner", "--no-privileges", script, str(source.resolve()))
        options = ("--no-psqlrc", "--single-transaction", "--set=ON_ERROR_STOP=1", "--set=VERBOSITY=verbose")
        for tries_left in reversed(range(DEADLOCK_TRIES)):
            try:
                _postgres_tool("psql", *options, f"--command={clear}", script)
                return
            except CommandError as error:
                if not (tries_left and "40P01" in str(error)):  # A request held one table and wanted another.
                    raise


def _open_to_read(source: Path) -> sqlite3.Connection:
    return sqlite3.connect(f"{source.resolve().as_uri()}?mode=ro", uri=True)


def _sqlite_migrations(source: Path) -> Migrations:
    try:
        with closing(_open_to_read(source)) as backup:
            if backup.execute("PRAGMA quick_check").fetchall() != [("ok",)]:
                raise sqlite3.DatabaseError("it fails its integrity check")
            return set(backup.execute("SELECT app, name FROM django_migrations"))
    except sqlite3.DatabaseError as error:
        raise CommandError(f"{source} is damaged, or not a backup of RCM Planner ({error}).") from error


def _postgres_migrations(source: Path) -> Migrations:
    rows = _postgres_tool(
        "pg_restore", "--data-only", "--table=django_migrations", "--file=-", str(source.resolve())
    )
    return set(re.findall(r"^\d+\t(\w+)\t(\w+)\t", rows, re.MULTILINE))


def _postgres_tool(name: str, *arguments: str) -> str:
    if not shutil.which(name):
        raise CommandError(f"{name} is not installed. It comes with PostgreSQL's client programs.")
    database = connection.settings_dict
    # In the environment, where the password stays out of the list of processes.
    address = {f"PG{key}": database[key] for key in ("HOST", "PORT", "USER", "PASSWORD")}
    address |= {"PGDATABASE": database["NAME"], "PGSSLMODE": database["OPTIONS"].get("sslmode")}
    environment = os.environ | {key: str(value) for key, value in address.items() if value}
    done = subprocess.run(
        [name, *arguments], env=environment, capture_output=True, text=True, stdin=subprocess.DEVNULL
    )
    if done.returncode:
        raise CommandError(f"{name} failed: {' '.join(done.stderr.split())[-500:]}")
    return done.stdout
