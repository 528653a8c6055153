from pathlib import Path
from typing import Any

from django.core.management import BaseCommand, CommandError, CommandParser
from django.db import DatabaseError

from apps.reports.archive import write_archive
from apps.studies.models import Study


class Command(BaseCommand):
    help = "Write a whole study, with its results, to one file."
    requires_system_checks = []

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("slug")
        parser.add_argument("file", type=Path)

    def handle(self, *args: Any, slug: str, file: Path, **options: Any) -> None:
        try:
            file.write_bytes(write_archive(Study.objects.get(slug=slug)))
        except Study.DoesNotExist:
            raise CommandError(f"There is no study {slug!r}.") from None
        except DatabaseError as error:
            raise CommandError(f"The database is not ready ({error}). Run `rcm serve` first.") from error
        except OSError as error:
            raise CommandError(f"Cannot write {file}: {error.strerror}.") from error
