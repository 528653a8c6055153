from typing import Any

from django.core.management import BaseCommand, CommandParser

from rcm_site.preparing import prepare


class Command(BaseCommand):
    help = "Migrate the database and load the examples. `serve` does this itself."
    requires_system_checks = []

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("--no-examples", action="store_true", help="do not load the example studies")

    def handle(self, *args: Any, no_examples: bool, **options: Any) -> None:
        prepare(with_examples=not no_examples)
