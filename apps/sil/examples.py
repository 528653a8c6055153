from pathlib import Path

from apps.grids.importing import import_file
from apps.sil.grids import HazardGrid
from apps.studies.models import Study


def load_fao(study: Study, folder: Path) -> None:
    import_file(HazardGrid(study), folder / "hazards.csv", options={"independent": True})
