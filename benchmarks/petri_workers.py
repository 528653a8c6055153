"""One simulation through a real queue, on one worker and on two: `python -m benchmarks.petri_workers`.

The times are wall times from queueing to the stored result, so the machine must be otherwise idle.
"""

import argparse
import tempfile
import time
from datetime import datetime
from pathlib import Path
from typing import Any

from apps.petrinets.engine.net_json import net_to_json
from benchmarks.repair_shop import repair_shop
from tests.site import Site


def simulate_with(workers: int, folder: Path, horizon: float, turns: int) -> tuple[float, Any]:
    """The best time, and the result."""
    site = Site(folder, "--workers", str(workers), "--no-examples")
    try:
        site.add_user(f"bench{workers}", None)
        study = f"studies/{site.new_study()}"
        net = site.api(
            "POST", f"{study}/petri-nets/", {"name": "Shop", "document": net_to_json(repair_shop(10, 2))}
        )

        def run(horizon: float) -> tuple[float, Any]:
            settings = {"net": net["id"], "horizon": horizon, "replications": 160}
            analysis = site.api("POST", f"{study}/petri-net-analyses/", settings)
            job = site.api("POST", f"{study}/petri-net-analyses/{analysis['id']}/run/", {"seed": 1})
            while job["state"] in ("queued", "running"):
                time.sleep(1)
                job = site.api("GET", f"{study}/jobs/{job['id']}/")
            if job["state"] != "done":
                raise RuntimeError(job["error"])
            ended, created = (datetime.fromisoformat(job[moment]) for moment in ("ended_at", "created_at"))
            return (ended - created).total_seconds(), job["result"]

        run(horizon / 10)  # Lets every worker load the kernel.
        return min((run(horizon) for _ in range(turns)), key=lambda timed: timed[0])
    finally:
        site.stop()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--horizon", type=float, default=6e6)
    parser.add_argument("--turns", type=int, default=2)
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        (one, alone), (two, shared) = (
            simulate_with(n, Path(folder), options.horizon, options.turns) for n in (1, 2)
        )
    print(f"One worker {one:.1f} s, two workers {two:.1f} s: {one / two:.2f} times as fast (target 1.7)")
    if alone != shared:
        raise SystemExit("The results differ.")
    print("The results are identical.")


if __name__ == "__main__":
    main()
