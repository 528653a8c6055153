import json
from argparse import ArgumentParser
from typing import Any

from django.core.management.base import BaseCommand, CommandError

from apps.fmeca.engine.ranking import COLUMNS, rank_modes
from apps.problems import Problem
from apps.tables.engine import Options, add_file_options, file_options, load_table


class Command(BaseCommand):
    help = "Prints a worksheet's failure modes as JSON, highest RPN first."
    requires_system_checks = []

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("file")
        add_file_options(parser)

    def handle(self, *args: Any, **options: Any) -> None:
        place = file_options(options)
        reading = Options(place.pop("decimal", ""), place.pop("date_order", ""))
        try:
            ranking = rank_modes(load_table(options["file"], COLUMNS, **place), reading)
        except Problem as problem:
            raise CommandError(problem) from problem
        self.stdout.write(json.dumps(ranking))
