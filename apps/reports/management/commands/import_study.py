from pathlib import Path
from typing import Any

from django.contrib.auth.models import User
from django.core.management import BaseCommand, CommandError, CommandParser
from django.db import DatabaseError

from apps.problems import Problem
from apps.reports.archive import import_archive


class Command(BaseCommand):
    help = "Add the study in an archive, and print its new slug."
    requires_system_checks = []

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("file", type=Path)
        parser.add_argument("--owner", required=True, metavar="USERNAME")
        parser.add_argument(
            "--no-limits", action="store_true", help="for a very large archive that you trust"
        )

    def handle(self, *args: Any, file: Path, owner: str, no_limits: bool, **options: Any) -> None:
        try:
            user = User.objects.get(username=owner, is_active=True)
            with file.open("rb") as archive:
                self.stdout.write(import_archive(archive, user, limited=not no_limits).slug)
        except User.DoesNotExist:
            raise CommandError(f"There is no active account named {owner!r}.") from None
        except DatabaseError as error:
            raise CommandError(f"The database is not ready ({error}). Run `rcm serve` first.") from error
        except OSError as error:
            raise CommandError(f"Cannot read {file}: {error.strerror}.") from error
        except Problem as problem:
            raise CommandError(str(problem)) from problem
