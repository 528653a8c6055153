"""The import, the board and the log's pages as the inspection log grows.

python -m benchmarks.monitoring
"""

import random
from datetime import date, timedelta
from functools import partial
from typing import Any

from django.core.files.uploadedfile import SimpleUploadedFile

from benchmarks.scratch_site import Cost, measure, measure_import, start

SIZES = (1_000, 10_000, 100_000)


def log_file(entries: int) -> SimpleUploadedFile:
    draw = random.Random(1)
    rows = (
        f"{date(2005, 1, 1) + timedelta(draw.randrange(7000))},"
        f"F{draw.randint(1, 14)},Fault {n},{draw.randint(1, 5)}\n"
        for n in range(entries)
    )
    return SimpleUploadedFile("log.csv", ("date,factor,failure mode,criticality\n" + "".join(rows)).encode())


def costs_at(client: Any, entries: int) -> dict[str, Cost]:
    def post(url: str, **body: Any) -> Any:
        return client.post(url, body, content_type="application/json").json()

    slug = post("/api/v1/studies/", name="Fleet")["slug"]
    api, pages = f"/api/v1/studies/{slug}/monitoring/", f"/studies/{slug}/monitoring/"
    scores = {
        f"{aspect}_{figure}": value
        for aspect in ("importance", "severity", "detection")
        for figure, value in (("mean", 0.7), ("sd", 0.15))
    }
    factors = [post(f"{api}factors/", code=f"F{n}", name=f"Factor {n}", **scores)["id"] for n in range(1, 15)]
    return {
        **measure_import(partial(client.post, f"{api}inspections/import/", {"file": log_file(entries)})),
        "board": measure(partial(client.get, pages), 5),
        "log page": measure(partial(client.get, f"{pages}inspections/"), 5),
        "new entry": measure(
            partial(post, f"{api}inspections/", factor=factors[0], failure_mode="Crack", level=2), 5
        ),
    }


def main() -> None:
    client = start()
    costs_at(client, 50)  # loads templates and libraries
    previous: dict[str, Cost] = {}
    for entries in SIZES:
        costs = costs_at(client, entries)
        for name, cost in costs.items():
            growth = (
                f", {cost.seconds / previous[name].seconds:.1f} times a tenth of the size" if previous else ""
            )
            print(f"{entries:>7,} entries, {name}: {cost.seconds:.3f} s, {cost.queries} queries{growth}")
        previous = costs


if __name__ == "__main__":
    main()
