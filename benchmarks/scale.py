"""CPU time, peak memory and queries of every GET in a study, on the metro and on ten times the metro.

python -m benchmarks.scale [--only PATTERN] [--all]

The large study has each asset, failure, tree, failure mode, strategy and survey ten times. Its one
worksheet and its one plan hold them all. Both studies also have every kind of record that the metro lacks, in
the same proportion, and all their results.
"""

import argparse
import gc
import io
import re
import statistics
import tracemalloc
from collections import defaultdict
from dataclasses import dataclass
from typing import Any

from benchmarks import scratch_site

TIMES = 10
#: Where an address does not suit the first record of its kind, so many are tried.
RECORDS_TRIED = 30


@dataclass(frozen=True)
class Reading:
    seconds: float
    megabytes: float
    queries: int


def read(client: Any, address: str) -> Reading:
    def get() -> Any:
        response = client.get(address)
        response.getvalue()
        return response

    gc.collect()
    cost = scratch_site.measure(get)
    tracemalloc.start()
    get()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return Reading(cost.seconds, peak / 2**20, cost.queries)


def line(name: str, small: Reading, large: Reading) -> str:
    return (
        f"{name:70} {small.seconds:6.3f} {large.seconds:6.3f} s {large.seconds / small.seconds:5.1f}x  "
        f"{small.megabytes:5.1f} {large.megabytes:6.1f} MB {large.megabytes / small.megabytes:5.1f}x  "
        f"{small.queries:3} {large.queries:3} queries"
    )


def time_import(study: Any) -> None:
    from django.contrib.auth.models import User

    from apps.reports.archive import import_archive, write_archive

    content, owner = write_archive(study), User.objects.get()
    costs = scratch_site.measure_import(lambda: import_archive(io.BytesIO(content), owner))
    seconds = ", ".join(f"{name} {cost.seconds:.2f} s" for name, cost in costs.items())
    print(f"An archive of {len(content) / 2**20:.1f} MB: {seconds}")


def first_that_answer(client: Any, route: Any, choice: int, studies: Any) -> tuple[list[str], int]:
    """The address in each study, and its status. These first visits also load the templates."""
    for nth in range(1, 1 + (RECORDS_TRIED if route.ids else 1)):
        pair = [route.addresses(study, nth)[choice] for study in studies]
        if (status := client.get(pair[0]).status_code) != 404:
            break
    return pair, status


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", default="", help="a pattern for the addresses to measure")
    parser.add_argument("--all", action="store_true", help="print every address as it is measured")
    options = parser.parse_args()
    client = scratch_site.start()
    from apps.jobs import queue
    from apps.reports.examples import load_examples
    from benchmarks.scale_study import computed_study
    from tests.security.routes import STUDY_ROUTES

    queue.prepare()
    load_examples(["metro-emu"])
    studies = computed_study(1, 1_000_000), computed_study(TIMES, 2_000_000)
    readings, left_out = {}, defaultdict(list)
    for route in STUDY_ROUTES:
        for choice, address in enumerate(route.addresses(studies[0])):
            name = address.replace(f"/studies/{studies[0].study.slug}", "").replace("1000001", "1")
            if not re.search(options.only, name):
                continue
            pair, status = first_that_answer(client, route, choice, studies)
            if status != 200:
                left_out[status].append(name)
            else:
                gc.freeze()  # A collection would otherwise cost more than a small page.
                readings[name] = read(client, pair[0]), read(client, pair[1])
                if options.all:
                    print(line(name, *readings[name]), flush=True)

    for field in ("seconds", "megabytes"):
        ratios = {
            name: getattr(large, field) / getattr(small, field) for name, (small, large) in readings.items()
        }
        print(f"\nGrowth in {field}: median {statistics.median(ratios.values()):.1f}. The most:")
        for name in sorted(ratios, key=ratios.__getitem__, reverse=True)[:6]:
            print(line(name, *readings[name]))
    print("\nThe slowest:")
    for name in sorted(readings, key=lambda name: -readings[name][1].seconds)[:6]:
        print(line(name, *readings[name]))
    more = [name for name, (small, large) in readings.items() if large.queries > small.queries]
    print(f"\nOf {len(readings)} addresses, {len(more)} make more queries.", *more)
    for status, names in sorted(left_out.items()):
        # A 405 is an address that takes no GET.
        print(f"{len(names)} answer {status}, and are not measured.", *(names if status != 405 else ()))
    for each in studies:
        time_import(each.study)


if __name__ == "__main__":
    main()
