"""CPU time, peak memory and queries of every GET in a study, on the metro and on ten times the metro.

python -m benchmarks.scale [--only PATTERN] [--all]

The large study has each asset, failure, tree, failure mode, strategy and survey ten times. Its one
worksheet and its one plan hold them all. Both studies have all their results.
"""

import argparse
import gc
import json
import re
import statistics
import tracemalloc
import uuid
from dataclasses import dataclass
from types import SimpleNamespace
from typing import Any

from benchmarks import scratch_site

TIMES = 10
KEPT_SINGLE = ("fmeca.worksheet", "plans.plan", "plans.check")
UNIQUE_CODES = ("assets.asset", "assets.functionalfailure", "faulttrees.faulttree")
UID = re.compile(r"[0-9a-f]{8}(?:-[0-9a-f]{4}){3}-[0-9a-f]{12}")
PLAN_LIVES = 2_000  # They change what a plan costs to find, and not the size of its result.


def with_new_uids(records: dict[str, Any]) -> dict[str, Any]:
    fresh = {row["uid"]: str(uuid.uuid4()) for rows in records.values() for row in rows}
    return json.loads(UID.sub(lambda uid: fresh.get(uid[0], uid[0]), json.dumps(records)))


def multiplied(snapshot: dict[str, Any], times: int) -> dict[str, Any]:
    records = {kind: rows for kind, rows in snapshot["records"].items() if kind != "jobs.job"}
    repeated = {kind: rows for kind, rows in records.items() if kind not in KEPT_SINGLE}
    records = json.loads(json.dumps(records))
    for number in range(1, times):
        for kind, rows in with_new_uids(repeated).items():
            for row in rows:
                if kind in UNIQUE_CODES:
                    row["code"] = row["code"] and f"{row['code']}-{number}"
                if kind == "fmeca.failuremode":
                    row["position"] += number * len(rows)
            records[kind] += rows
    for plan in records["plans.plan"]:
        plan["lives"] = PLAN_LIVES
    return {"study": snapshot["study"], "records": records}


def computed_study(times: int, base: int) -> SimpleNamespace:
    """Its records are numbered from `base`, which is how the routes' addresses find them."""
    from django.contrib.auth.models import User

    from apps.jobs import working
    from apps.jobs.kinds import KINDS
    from apps.jobs.lifecycle import start_job
    from apps.jobs.models import Job
    from apps.reports.restoring import restore_snapshot
    from apps.reports.snapshot import take_snapshot
    from apps.studies.models import Study
    from tests.security.plant import number_from

    metro = Study.objects.get(slug="metro-emu")
    number_from(base)
    study = restore_snapshot(multiplied(take_snapshot(metro), times), [], User.objects.get())
    for name in sorted(set(Job.objects.filter(study=metro).values_list("kind", flat=True))):
        for subject in KINDS[name].subjects_of(study):
            job = start_job(KINDS[name], subject, seed=1)
            while Job.objects.filter(pk=job.pk, state__in=Job.PENDING).exists():
                working.take_turn(job.pk, lambda calculation, watch: calculation.perform(lambda done: None))
    if failed := [job.error for job in Job.objects.filter(study=study, state=Job.State.FAILED)]:
        raise RuntimeError(failed)
    return SimpleNamespace(study=study, base=base)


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


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", default="", help="a pattern for the addresses to measure")
    parser.add_argument("--all", action="store_true", help="print every address as it is measured")
    options = parser.parse_args()
    client = scratch_site.start()
    from apps.jobs import queue
    from apps.reports.examples import load_examples
    from tests.security.routes import STUDY_ROUTES

    queue.prepare()
    load_examples(["metro-emu"])
    studies = computed_study(1, 1_000_000), computed_study(TIMES, 2_000_000)
    readings = {}
    for route in STUDY_ROUTES:
        for pair in zip(*map(route.addresses, studies), strict=True):
            name = pair[0].replace(f"/studies/{studies[0].study.slug}", "").replace("1000001", "1")
            # This first visit also loads the templates. The metro has no net, life data, hazard or log.
            if re.search(options.only, name) and client.get(pair[0]).status_code == 200:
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


if __name__ == "__main__":
    main()
