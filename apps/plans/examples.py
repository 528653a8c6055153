"""The calendar and the plan of the metro example."""

from pathlib import Path

from apps.grids.importing import import_file
from apps.jobs.lifecycle import start_job
from apps.plans.analyses import SEARCH
from apps.plans.grids import CheckGrid
from apps.plans.models import Plan
from apps.studies.models import Study


def load_metro(study: Study, folder: Path) -> None:
    import_file(CheckGrid(study), folder / "checks.csv")
    # The brakes' plans differ from today by half a per cent, which takes more lives than usual to show.
    # The thesis's tasks fail the decision logic on its own inputs, so the trees alone hold the risk down.
    plan = Plan.objects.create(
        study=study,
        name="Least cost, no top event likelier than today",
        keep_safety_tasks=False,
        lives=400_000,
    )
    start_job(SEARCH, plan, seed=1)
