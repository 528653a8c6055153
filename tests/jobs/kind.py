from apps.assets.models import Asset
from apps.jobs.kinds import JobKind
from tests.jobs import calculations

#: An asset's name says how it behaves, and its quantity in how many parts.
DRAWS = JobKind(
    "tests.draws",
    "Draws",
    Asset,
    freeze=lambda asset: {"name": asset.name, "parts": asset.quantity},
    split=lambda frozen: frozen["parts"],
    run=calculations.draw,
    combine=calculations.gather,
)
