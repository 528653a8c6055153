"""How a worksheet's load, edit and export grow from 500 to 5,000 rows: `python -m
benchmarks.fmeca_worksheet`.

Requests go through the whole site in this process, against a scratch SQLite database. Figures are CPU
seconds, the least of several tries. Work that grows as the rows do has a ratio of 10.
"""

import gc
import json
import os
import tempfile
import time
from collections.abc import Callable
from typing import Any

import django

SIZES = (500, 5000)
TRIES = 3
HEADER = "Item,Function,Failure mode,Cause,End effect,Severity,Beta,Alpha,Failure rate,Zone\n"


def worksheet_text(rows: int) -> str:
    return HEADER + "".join(
        f"Pump {row // 5},Deliver coolant at 40 l/min,Mode {row},Seal wears and lets coolant past,"
        f"The line stops until repair,{row % 4 + 1},{row % 97 / 100},0.2,{row % 50 + 1}e-6,Hall {row % 7}\n"
        for row in range(rows)
    )


def cpu_seconds(request: Callable[[], Any], tries: int = TRIES) -> float:
    times = []
    for _ in range(tries):
        gc.collect()
        started = time.process_time()
        response = request()
        times.append(time.process_time() - started)
        assert response.status_code == 200, response.content[:500]
    return min(times)


def measure(rows: int) -> dict[str, float]:
    from django.contrib.auth.models import User
    from django.test import Client

    from apps.fmeca.models import Worksheet
    from apps.studies.creating import create_study
    from apps.studies.models import Study

    user = User.objects.create_user(f"analyst{rows}")
    study = create_study(Study(name=f"Plant {rows}"), user)
    # Criticality is the costliest method, since an edit also checks the alphas of the row's item.
    worksheet = Worksheet.objects.create(study=study, name="Pumps", method="criticality", operating_time=8760)
    client = Client(headers={"Host": "localhost"})
    client.force_login(user, backend="django.contrib.auth.backends.ModelBackend")
    api = f"/api/v1/studies/{study.slug}/worksheets/{worksheet.pk}/"

    def post(route: str, body: Any) -> Any:
        return client.post(f"{api}modes/{route}/", body, content_type="application/json")

    def edit() -> Any:
        return post("cells", {"changes": [{"id": first, "cells": {"cause": f"Changed at {time.time()}"}}]})

    figures = {"import": cpu_seconds(lambda: post("import", {"text": worksheet_text(rows)}), 1)}
    assert worksheet.modes.count() == rows
    first = worksheet.modes.all()[0].pk
    return figures | {
        "load": cpu_seconds(lambda: client.get(f"{api}modes/grid/")),
        "edit a cell": cpu_seconds(edit),
        "export CSV": cpu_seconds(lambda: client.get(f"{api}modes/export/csv/")),
        "client workbook": cpu_seconds(lambda: client.get(f"{api}workbook/")),
        "risk page": cpu_seconds(lambda: client.get(worksheet.url("risk"))),
    }


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        os.environ.pop("DATABASE_URL", None)
        os.environ.update(RCM_DATA_DIR=folder, DJANGO_SETTINGS_MODULE="rcm_site.settings")
        django.setup()
        from django.core.management import call_command

        call_command("migrate", verbosity=0)
        measure(20)  # Loads every module and template.
        small, large = map(measure, SIZES)
    for name in small:
        seconds = {str(SIZES[0]): round(small[name], 3), str(SIZES[1]): round(large[name], 3)}
        print(json.dumps({"action": name, "seconds": seconds, "ratio": round(large[name] / small[name], 1)}))


if __name__ == "__main__":
    main()
