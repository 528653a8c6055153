"""One user's short analysis behind another's long one, on a real site with one worker.

python -m benchmarks.shared_worker

The times are wall times. Each long result must equal that of one call that never pauses.
"""

import tempfile
import time
from datetime import datetime
from pathlib import Path
from typing import Any

from apps.petrinets.engine.net_json import net_to_json
from benchmarks.repair_shop import repair_shop
from tests.site import Site

SAME_AS_UNDISTURBED = """
import json
from apps.jobs.engine import Part, plain
from apps.jobs.kinds import KINDS
from apps.jobs.models import Job

def is_same(job):
    kind = KINDS[job.kind]
    parts = [kind.run(job.input, Part(n, job.part_count, job.seed)) for n in range(job.part_count)]
    result = kind.combine(job.input, parts) if kind.combine else parts[0]
    return job.result == json.loads(json.dumps(plain(result)))

print(all(is_same(job) for job in Job.objects.filter(pk__in={ids})))
"""


class Analyst:
    def __init__(self, site: Site, name: str) -> None:
        site.add_user(name, None)
        self.site, self.token, self.study = site, site.token, site.new_study(name)
        self.net = self.add("petri-nets", name="Shop", document=net_to_json(repair_shop(10, 2)))

    def api(self, method: str, path: str, body: Any = None) -> Any:
        self.site.token = self.token
        return self.site.api(method, f"studies/{self.study}/{path}/", body)

    def add(self, kind: str, **fields: Any) -> int:
        return self.api("POST", kind, fields)["id"]

    def run(self, kind: str, **fields: Any) -> int:
        return self.api("POST", f"{kind}/{self.add(kind, **fields)}/run", {"seed": 1})["id"]

    def simulate(self, **settings: Any) -> int:
        return self.run("petri-net-analyses", net=self.net, **settings)

    def search(self) -> int:
        life = {"distribution": "weibull", "scale": 1000, "shape": 2.5, "spare_cost": 1, "failure_cost": 9}
        pump = self.add("assets", code="P", name="Pump", **life)
        strategy = self.add("strategies", component=pump, name="Today", horizon=2e6)
        return self.run("strategy-optimisations", strategy=strategy, name="Best", replications=2000)

    def once_past(self, job: int, *states: str) -> dict[str, Any]:
        while (found := self.api("GET", f"jobs/{job}"))["state"] in states:
            time.sleep(1)
        return found

    def seconds_for(self, job: int) -> float:
        """From queueing to the result."""
        found = self.once_past(job, "queued", "running")
        if found["state"] != "done":
            raise RuntimeError(found["error"])
        ended, created = (datetime.fromisoformat(found[moment]) for moment in ("ended_at", "created_at"))
        return (ended - created).total_seconds()


def compare(site: Site) -> None:
    ann, bo = Analyst(site, "ann"), Analyst(site, "bo")

    def short() -> float:
        return bo.seconds_for(bo.simulate(horizon=1000, replications=2))

    print(f"The short analysis alone: {min(short(), short()):.1f} s", flush=True)
    long_ones = {
        "two very long runs": lambda: ann.simulate(horizon=1e8, replications=2),
        "runs to a precision": lambda: ann.simulate(horizon=1e5, replications=100_000, precision=0.14),
        "a search for the best intervals": ann.search,
    }
    jobs = []
    for name, start in long_ones.items():
        jobs.append(job := start())
        ann.once_past(job, "queued")
        waited, state = short(), ann.once_past(job)["state"]
        print(
            f"Behind {name}, {state} meanwhile and {ann.seconds_for(job):.0f} s in all: {waited:.1f} s",
            flush=True,
        )
    if site.python(SAME_AS_UNDISTURBED.format(ids=jobs)) != "True":
        raise SystemExit("A result differs from that of an undisturbed run.")
    print("Each result is that of an undisturbed run.")


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        site = Site(Path(folder), "--workers", "1", "--no-examples")
        try:
            compare(site)
        finally:
            site.stop()


if __name__ == "__main__":
    main()
