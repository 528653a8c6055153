"""200 respondents saving at once, on an idle site and while sweeps fill its workers, on both databases.

python -m benchmarks.load
"""

import json
import secrets
import statistics
import tempfile
import threading
import time
import urllib.parse
import urllib.request
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any

from tests import servers
from tests.site import Site

RESPONDENTS = 200
SAVES = 5
ITEMS = 55


def level(person: int, item: int) -> int:
    return 1 + (person + item) % 4


def rush(site: Any, study: str) -> str:
    """Everybody starts at the same moment, and sends each save as soon as the last is answered."""
    texts = [f"Failure {number}" for number in range(1, ITEMS + 1)]
    survey = site.api("POST", f"{study}/surveys/", {"title": "Load", "preset": "risk", "item_texts": texts})
    address = f"{study}/surveys/{survey['id']}"
    site.api("POST", f"{address}/state/", {"state": "open"})
    link = site.url + urllib.parse.urlsplit(site.api("GET", f"{address}/links/")["open_link"]).path
    together = threading.Barrier(RESPONDENTS)

    def respond(person: int) -> list[float]:
        opener = urllib.request.build_opener(urllib.request.ProxyHandler({}))
        form = {"key": secrets.token_urlsafe(16), "edition": 1, "writer": "page", "name": str(person)}
        together.wait()
        waits = []
        for item in range(1, SAVES + 1):
            sent = {**form, "sequence": item, f"answer:safety:{item}": level(person, item)}
            body = urllib.parse.urlencode(sent | ({"submit": 1} if item == SAVES else {})).encode()
            started = time.perf_counter()
            with opener.open(
                urllib.request.Request(link, body, {"Accept": "application/json"}), timeout=120
            ) as reply:
                json.load(reply)
            waits.append(time.perf_counter() - started)
        return waits

    started = time.perf_counter()
    with ThreadPoolExecutor(RESPONDENTS) as pool:
        waits = sorted(wait for each in pool.map(respond, range(RESPONDENTS)) for wait in each)
    seconds = time.perf_counter() - started
    stored = site.api("GET", f"{address}/responses/?page_size=1000")["results"]
    right = {
        str(person): {str(item): level(person, item) for item in range(1, SAVES + 1)}
        for person in range(RESPONDENTS)
    }
    if len(stored) != RESPONDENTS or {each["name"]: each["answers"]["safety"] for each in stored} != right:
        raise RuntimeError("An answer was lost or doubled.")
    return (
        f"median {statistics.median(waits):.2f} s, 95th percentile {waits[len(waits) * 95 // 100]:.2f} s, "
        f"{len(waits) / seconds:.0f} saves a second, no error, none lost"
    )


def measure(name: str, postgres: str | None) -> None:
    with tempfile.TemporaryDirectory() as folder:
        site = Site(Path(folder), "--workers", "2", postgres=postgres)
        try:
            site.add_user("bench", None)
            site.results("metro-emu")
            study = f"studies/{site.api('POST', 'studies/metro-emu/copy/', {})['slug']}"
            print(f"{name}, idle workers: {rush(site, study)}", flush=True)
            for sweep in site.api("GET", f"{study}/strategy-sweeps/")["results"]:
                site.api("PATCH", f"{study}/strategy-sweeps/{sweep['id']}/", {"replications": 4900})
                site.api("POST", f"{study}/strategy-sweeps/{sweep['id']}/run/", {})
            outcome = rush(site, study)
            left = sum(not job["ended_at"] for job in site.api("GET", f"{study}/jobs/")["results"])
            print(f"{name}, busy workers: {outcome}; sweeps still running at the end: {left}", flush=True)
        finally:
            site.stop()


def main() -> None:
    measure("SQLite", None)
    with servers.postgres(durable=True) as url:
        measure("PostgreSQL and Redis", url)


if __name__ == "__main__":
    main()
