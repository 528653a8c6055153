import json
import time
from argparse import ArgumentParser
from typing import Any

from django.core.management.base import BaseCommand, CommandError

from apps.problems import Problem
from apps.questionnaires.engine.labels import text_rows
from apps.questionnaires.engine.tally_file import analyse_table, read_table
from apps.tables.engine import read_file


class Command(BaseCommand):
    help = "Prints mean ridits and Kruskal-Wallis for rows of item, dimension and counts, lowest level first."
    requires_system_checks = []

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("file")
        parser.add_argument("--reference", default="", metavar="ITEM", help="default: all items pooled")
        parser.add_argument("--sheet", default="", help="default: the first")
        parser.add_argument("--encoding", default="", help="of a text file, such as big5 or cp1252")
        parser.add_argument("--delimiter", default="", help="of a text file: one character, or 'tab'")

    def handle(self, *args: Any, **options: Any) -> None:
        try:
            workbook = read_file(
                options["file"], encoding=options["encoding"], delimiter=options["delimiter"]
            )
            table = read_table(text_rows(workbook, options["sheet"]))
            started = time.perf_counter()
            result = analyse_table(table, options["reference"])
        except Problem as problem:
            raise CommandError(" ".join(str(problem).split())) from problem
        self.stdout.write(json.dumps({**result, "seconds": time.perf_counter() - started}, allow_nan=False))
