"""The assets of the metro example."""

from pathlib import Path

from apps.assets.models import Asset, Function, FunctionalFailure
from apps.studies.models import Study
from apps.tables.engine import Column, Record, load_records

SOURCE = "National Chiao Tung University thesis"


def _rows(path: Path, texts: tuple[str, ...], numbers: tuple[str, ...] = ()) -> list[Record]:
    columns = [Column(name, name, required=True) for name in texts]
    return list(load_records(path, columns + [Column(name, name, kind="number") for name in numbers]))


def load_metro(study: Study, folder: Path) -> None:
    train = Asset.objects.create(study=study, code="EMU", name="High-capacity train", kind=Asset.Kind.SYSTEM)
    subsystems = {
        row["code"]: Asset.objects.create(
            study=study,
            parent=train,
            kind=Asset.Kind.SUBSYSTEM,
            code=row["code"],
            name=row["name"],
            description=row["name_zh"],
            mtbf=row["mtbf_hours"],
            data_source=SOURCE,
        )
        for row in _rows(folder / "subsystems.csv", ("code", "name", "name_zh"), ("mtbf_hours",))
    }
    for row in _rows(
        folder / "components.csv", ("code", "name", "subsystem"), ("failures_per_million_hours",)
    ):
        Asset.objects.create(
            study=study,
            parent=subsystems[row["subsystem"]],
            code=row["code"],
            name=row["name"],
            failure_rate=float(f"{row['failures_per_million_hours']!r}e-6"),
            data_source=SOURCE,
        )
    functions = {
        row["subsystem"]: Function.objects.create(
            study=study, asset=subsystems[row["subsystem"]], description=row["function"]
        )
        for row in _rows(folder / "functions.csv", ("subsystem", "function"))
    }
    for row in _rows(folder / "functional-failures.csv", ("item", "subsystem", "failure")):
        FunctionalFailure.objects.create(
            study=study, function=functions[row["subsystem"]], code=row["item"], description=row["failure"]
        )
