"""How a worksheet's requests grow from 500 to 5,000 rows: `python -m benchmarks.fmeca_worksheet`.

Requests go through the whole site in this process. Work that grows as the rows do has a ratio of 10. Each
round times ten small requests and one large one, so that both bear the same share of garbage collection and
of a busy machine. Figures are CPU seconds a request, from the best round.
"""

import json
import time
from collections.abc import Callable
from statistics import fmean
from typing import Any

from benchmarks import scratch_site

SIZES = (500, 5000)
ROUNDS = 3
HEADER = "Item,Function,Failure mode,Cause,End effect,Severity,Beta,Alpha,Failure rate,Zone\n"


def worksheet_text(rows: int) -> str:
    return HEADER + "".join(
        f"Pump {row // 5},Deliver coolant at 40 l/min,Mode {row},Seal wears and lets coolant past,"
        f"The line stops until repair,{row % 4 + 1},{row % 97 / 100},0.2,{row % 50 + 1}e-6,Hall {row % 7}\n"
        for row in range(rows)
    )


def requests_at(client: Any, rows: int) -> dict[str, Callable[[], Any]]:
    from apps.fmeca.models import Worksheet
    from apps.studies.models import Study

    study = client.post("/api/v1/studies/", {"name": f"Plant {rows}"}, content_type="application/json").json()
    # Criticality is the costliest method, since an edit also checks the alphas of the row's item.
    worksheet = Worksheet.objects.create(
        study=Study.objects.get(slug=study["slug"]), name="Pumps", method="criticality", operating_time=8760
    )
    api = f"/api/v1/studies/{study['slug']}/worksheets/{worksheet.pk}/"

    def post(route: str, body: Any) -> Any:
        return client.post(f"{api}modes/{route}/", body, content_type="application/json")

    assert post("import", {"text": worksheet_text(rows)}).json()["added"] == rows
    first = worksheet.modes.all()[0].pk
    return {
        "load": lambda: client.get(f"{api}modes/grid/"),
        "edit a cell": lambda: post(
            "cells", {"changes": [{"id": first, "cells": {"cause": str(time.time())}}]}
        ),
        "export CSV": lambda: client.get(f"{api}modes/export/csv/"),
        "full workbook": lambda: client.get(f"{api}workbook/"),
        "risk page": lambda: client.get(worksheet.url("risk")),
    }


def main() -> None:
    client = scratch_site.start()
    small, large = (requests_at(client, rows) for rows in SIZES)
    for name in small:
        rounds = []
        for _ in range(ROUNDS):
            several = [scratch_site.measure(small[name]) for _ in range(SIZES[1] // SIZES[0])]
            one = scratch_site.measure(large[name])
            rounds.append((fmean(cost.seconds for cost in several), one.seconds))
        few, many = map(min, zip(*rounds, strict=True))
        figures = {"seconds": [round(few, 3), round(many, 3)], "queries": [several[-1].queries, one.queries]}
        print(json.dumps({"action": name, **figures, "ratio": round(many / few, 1)}))


if __name__ == "__main__":
    main()
