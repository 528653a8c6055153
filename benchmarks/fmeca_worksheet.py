"""How a worksheet's load, edit and export grow from 500 to 5,000 rows: `python -m
benchmarks.fmeca_worksheet`.

Requests go through the whole site in this process, against a scratch SQLite database. Figures are CPU
seconds, the least of several tries. Work that grows as the rows do has a ratio of 10.
"""

import json
import time
from collections.abc import Callable
from typing import Any

from benchmarks import scratch_site

SIZES = (500, 5000)
TRIES = 3
HEADER = "Item,Function,Failure mode,Cause,End effect,Severity,Beta,Alpha,Failure rate,Zone\n"


def worksheet_text(rows: int) -> str:
    return HEADER + "".join(
        f"Pump {row // 5},Deliver coolant at 40 l/min,Mode {row},Seal wears and lets coolant past,"
        f"The line stops until repair,{row % 4 + 1},{row % 97 / 100},0.2,{row % 50 + 1}e-6,Hall {row % 7}\n"
        for row in range(rows)
    )


def measure(client: Any, rows: int) -> dict[str, scratch_site.Cost]:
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

    costs = {"import": scratch_site.measure(lambda: post("import", {"text": worksheet_text(rows)}))}
    assert worksheet.modes.count() == rows
    first = worksheet.modes.all()[0].pk
    actions: dict[str, Callable[[], Any]] = {
        "load": lambda: client.get(f"{api}modes/grid/"),
        "edit a cell": lambda: post(
            "cells", {"changes": [{"id": first, "cells": {"cause": str(time.time())}}]}
        ),
        "export CSV": lambda: client.get(f"{api}modes/export/csv/"),
        "client workbook": lambda: client.get(f"{api}workbook/"),
    }
    return costs | {name: scratch_site.measure(action, TRIES) for name, action in actions.items()}


def main() -> None:
    client = scratch_site.start()
    measure(client, 20)  # Loads every module.
    small, large = (measure(client, rows) for rows in SIZES)
    for name in small:
        pair = small[name], large[name]
        figures = {
            "seconds": [round(cost.seconds, 3) for cost in pair],
            "queries": [cost.queries for cost in pair],
        }
        print(json.dumps({"action": name, **figures, "ratio": round(pair[1].seconds / pair[0].seconds, 1)}))


if __name__ == "__main__":
    main()
