from typing import Any

from django.core.management import BaseCommand, CommandError, CommandParser

from apps.reports.examples import EXAMPLES, load_examples


class Command(BaseCommand):
    help = (
        "Add the example studies that the database lacks, and queue their results. `serve` does this itself."
    )
    requires_system_checks = []

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("slugs", nargs="*", help="by default, all of them")

    def handle(self, *args: Any, slugs: list[str], **options: Any) -> None:
        known = [example.slug for example in EXAMPLES]
        if not set(slugs) <= set(known):
            raise CommandError(f"The examples are: {', '.join(known)}.")
        load_examples(slugs)
