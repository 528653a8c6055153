from pathlib import Path
from typing import Any

from django.core.management import BaseCommand, CommandError, CommandParser
from django.db import DatabaseError, connection

from rcm_site import backups
from rcm_site.preparing import migrate


class Command(BaseCommand):
    help = (
        "Replace the whole database with a backup, after saving what it holds now. The site may be running."
    )
    requires_system_checks = []

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("file", type=Path)

    def handle(self, *args: Any, file: Path, **options: Any) -> None:
        try:
            backups.check(file)
            if "django_migrations" in connection.introspection.table_names():
                self.stdout.write(
                    f"The data that this replaces is kept in {backups.back_up_before('restore')}"
                )
            backups.restore(file)
        except (OSError, DatabaseError) as error:
            raise CommandError(f"Nothing was restored: {' '.join(str(error).split())}") from error
        migrate()
