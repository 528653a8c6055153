import json
from argparse import ArgumentParser
from datetime import date
from typing import Any

from django.core.management.base import BaseCommand, CommandError

from apps.lifedata.engine.analysis import DISTRIBUTIONS, analyse
from apps.lifedata.engine.explanations import EXPLANATIONS
from apps.lifedata.engine.files import read_sample
from apps.lifedata.engine.records import Usage
from apps.problems import Problem
from apps.tables.engine import add_file_options, file_options


class Command(BaseCommand):
    help = "Fits exponential, Weibull and lognormal lives to a table of failures and suspensions, as JSON."
    requires_system_checks = []

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("file")
        parser.add_argument("--per-day", type=float, default=24, help="the age gained in a day, for dates")
        parser.add_argument("--as-of", type=date.fromisoformat, help="the date for parts not yet removed")
        add_file_options(parser)

    def handle(self, *args: Any, **options: Any) -> None:
        if not 0 < options["per_day"] < 1e9:
            raise CommandError("--per-day must be a number above 0 and under 1e9.")
        usage = Usage(options["per_day"], options["as_of"])
        try:
            sample, parsed = read_sample(options["file"], usage, **file_options(options))
        except Problem as problem:
            raise CommandError(problem) from problem
        result = analyse(sample, curves=False)
        for name in DISTRIBUTIONS:
            if reason := result[name].get("no_estimate"):
                result[name]["explanation"] = str(EXPLANATIONS[reason])
        if result["best"] is None:
            raise CommandError(result["weibull"]["explanation"])
        self.stdout.write(json.dumps(result | parsed.remarks(), allow_nan=False))
