"""The metro example's worksheet, with the tasks that the depot already does."""

from pathlib import Path

from apps.assets.models import Asset
from apps.faulttrees.models import FaultTree
from apps.fmeca.models import Answer, FailureMode, Task, Worksheet
from apps.fmeca.presets import Preset, preset_matrix
from apps.studies.models import Study
from apps.tables.engine import Column, Record, load_records

SCOPE = (
    "The ten key components of the six fault trees. Beta is computed from the trees, so for the door and "
    "brake components it differs from the thesis's figure, which has a column of its own; the five priority "
    "components are the same. The thesis does not classify its modes: each is assumed to be evident, with a "
    "safety consequence. It studies tasks for the compressor, caliper, actuator and spring only, so the "
    "other modes are still open."
)
ASSUMED = "Assumed: the thesis does not classify its modes."
CLASSIFICATION = [("evident", "yes", ASSUMED), ("consequence", "safety", ASSUMED)]
CONSTANT_RATE = "The failure rate is constant, so an old part is no likelier to fail than a new one."
FEASIBILITY = [
    ("on_condition_feasible", "no", "The P-F interval is 3 h, shorter than the gap between any two checks."),
    ("overhaul_feasible", "no", CONSTANT_RATE),
    ("replacement_feasible", "no", CONSTANT_RATE),
    ("combination_feasible", "no", "Neither of its parts is feasible."),
]
PUBLISHED_BETA = "Published beta"
TEXTS = (
    "component",
    "function",
    "failure_mode",
    "cause",
    "effect",
    "detection",
    "remedy",
    "severity",
    "tree",
)
#: A task's fields, and the columns of strategies.csv that they come from.
PRACTICE = {
    "interval": "inspection_interval",
    "duration": "inspection_time",
    "replacement_interval": "replacement_interval",
    "replacement_duration": "replacement_time",
    "pf_interval": "pf_interval",
    "detection": "detection",
}


def load_metro(study: Study, folder: Path) -> None:
    worksheet = Worksheet.objects.create(
        study=study,
        name="Key components",
        description=SCOPE,
        matrix=preset_matrix(Preset.BETA_BY_SEVERITY).to_json(),
        own_columns=[PUBLISHED_BETA],
    )
    assets = {asset.code: asset for asset in Asset.objects.filter(study=study)}
    trees = {tree.code: tree for tree in FaultTree.objects.filter(study=study)}
    columns = [Column("component"), Column("current", kind="boolean")]
    columns += [Column(name, kind="number") for name in PRACTICE.values()]
    practice = {
        row["component"]: row for row in load_records(folder / "strategies.csv", columns) if row["current"]
    }
    rows = load_records(folder / "fmeca.csv", [Column(name) for name in (*TEXTS, "published_beta")])
    for position, row in enumerate(rows, 1):
        mode = FailureMode.objects.create(
            study=study,
            worksheet=worksheet,
            position=position,
            linked_asset=assets[row["component"]],
            tree=trees[row["tree"]],
            end_effect=row["effect"],
            detection_method=row["detection"],
            own_values={PUBLISHED_BETA: row["published_beta"]},
            **{name: row[name] for name in ("function", "failure_mode", "cause", "remedy", "severity")},
        )
        _decide(mode, practice.get(row["component"]))


def _decide(mode: FailureMode, practice: Record | None) -> None:
    for question, answer, reason in CLASSIFICATION + (FEASIBILITY if practice else []):
        Answer.objects.create(study=mode.study, mode=mode, question=question, answer=answer, reason=reason)
    if practice:
        Task.objects.create(
            study=mode.study,
            mode=mode,
            kind=Task.Kind.COMBINATION,
            basis=Task.Basis.OVERRIDE,
            reason="Existing practice, kept so that it can be simulated and compared.",
            description=f"Inspect ({mode.detection_method.lower()}), and replace on schedule.",
            **{name: practice[column] for name, column in PRACTICE.items()},
        )
