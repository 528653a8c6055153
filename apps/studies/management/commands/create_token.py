from typing import Any

from django.contrib.auth.models import User
from django.core.management import BaseCommand, CommandError, CommandParser
from django.db import DatabaseError

from apps.studies.tokens import issue_token


class Command(BaseCommand):
    help = "Print a new API token for an account."
    requires_system_checks = []

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("username")
        parser.add_argument("--name", default="Command line", help="what the tokens page calls it")

    def handle(self, *args: Any, username: str, name: str, **options: Any) -> None:
        try:
            user = User.objects.filter(username=username, is_active=True).first()
        except DatabaseError as error:
            raise CommandError(f"The database is not ready ({error}). Run `rcm serve` first.") from error
        if user is None:
            raise CommandError(f"There is no active account named {username!r}.")
        self.stdout.write(issue_token(user, name[:100]))
