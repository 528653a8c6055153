"""Fuzzes the parsers. Each case is made from its number alone, so `--first N --cases 1` repeats it.

python -m tests.security.fuzzing [TARGET...] [--seconds 60] [--first 0] [--cases N]
"""

import argparse
import itertools
import os
import random
import sys
import traceback
from collections import Counter
from functools import partial

import psutil

from benchmarks import scratch_site


def cpu_seconds():
    """With that of the spreadsheets' reader, which is still running."""
    family = psutil.Process().children()
    return sum(os.times()[:4]) + sum(sum(each.cpu_times()[:4]) for each in family)


def fuzz(name, target, numbers, seconds):
    outcomes, faults, started = Counter(), Counter(), cpu_seconds()
    for number in numbers:
        try:
            outcomes[target(random.Random(number))] += 1
        except Exception as error:
            place = traceback.extract_tb(error.__traceback__)[-1]
            faults[kind := (type(error), place.filename, place.lineno)] += 1
            if faults[kind] <= 2:
                print(f"{name}, case {number}:\n{traceback.format_exc(-3)[-1200:]}", flush=True)
        if number % 20 == 0 and cpu_seconds() - started > seconds:
            break
    print(
        f"{name}: {outcomes.total() + faults.total():,} cases in {cpu_seconds() - started:.0f} CPU seconds, "
        f"{outcomes[True]:,} accepted, {faults.total()} faults of {len(faults)} kinds",
        flush=True,
    )
    return faults.total()


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("targets", nargs="*")
    parser.add_argument("--seconds", type=float, default=60, help="of CPU time, for each target")
    parser.add_argument("--first", type=int, default=0)
    parser.add_argument("--cases", type=int)
    options = parser.parse_args()
    scratch_site.start()
    from django.contrib.auth.models import User

    from apps.reports.archive import write_archive
    from tests.security.fuzzing.targets import TARGETS
    from tests.security.plant import Plant

    faults = 0
    for name in options.targets or TARGETS:
        target = TARGETS[name]
        if name == "archive":
            owner = User.objects.get()
            target = partial(target, content=write_archive(Plant("quince", owner, 1000).study), owner=owner)
        numbers = itertools.islice(itertools.count(options.first), options.cases)
        faults += fuzz(name, target, numbers, options.seconds)
    sys.exit(bool(faults))


main()
