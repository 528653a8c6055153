"""How the cost of a table grows with its rows: `python -m benchmarks.grids [SMALL LARGE]`.

The table is a hierarchy of assets with children before their parents, the hardest case for an import. Work
that grows as the rows do has the same ratio as they have.
"""

import sys
from typing import Any

from benchmarks import scratch_site
from benchmarks.scratch_site import Cost, measure, measure_import

SIZES = (10_000, 100_000)


def asset_list(rows: int, rate: str) -> str:
    lines = (
        f"A{n},Part {n},{f'A{n // 50}' if n else ''},component,{rate},Handbook" for n in reversed(range(rows))
    )
    return "\n".join(["code,name,parent,kind,failures per million hours,source", *lines])


def costs(client: Any, rows: int) -> dict[str, Cost]:
    def post(route: str, body: Any) -> Any:
        return client.post(route, body, content_type="application/json")

    slug = post("/api/v1/studies/", {"name": f"Plant {rows}"}).json()["slug"]
    table = f"/api/v1/studies/{slug}/assets/"
    first, second = asset_list(rows, "1.5"), asset_list(rows, "2.5")
    figures = {
        "preview": measure(lambda: post(f"{table}import/", {"text": first, "preview": True})),
        **measure_import(lambda: post(f"{table}import/", {"text": first})),
        "import that updates": measure(lambda: post(f"{table}import/", {"text": second})),
        "load": measure(lambda: client.get(f"{table}grid/")),
        "export CSV": measure(lambda: client.get(f"{table}export/csv/")),
    }
    listed = client.get(table).json()
    assert listed["count"] == rows and listed["results"][0]["failure_rate"] == 2.5e-6
    change = {"id": listed["results"][0]["id"], "cells": {"lead_time": "24"}}
    return figures | {"edit a cell": measure(lambda: post(f"{table}cells/", {"changes": [change]}))}


def main() -> None:
    small, large = map(int, sys.argv[1:] or SIZES)
    client = scratch_site.start()
    costs(client, 10)  # The first requests import the site's modules.
    few, many = costs(client, small), costs(client, large)
    print(f"{'CPU seconds':20}{small:>10,}{large:>10,}{'ratio':>8}{'queries':>16}")
    for name, cost in many.items():
        ratio, queries = cost.seconds / few[name].seconds, f"{few[name].queries} / {cost.queries}"
        print(f"{name:20}{few[name].seconds:10.2f}{cost.seconds:10.2f}{ratio:8.1f}{queries:>16}")


if __name__ == "__main__":
    main()
