"""The surveys of the published case studies."""

from dataclasses import replace
from pathlib import Path

from apps.jobs.lifecycle import start_job
from apps.questionnaires import creating, decisions, importing, lifecycle
from apps.questionnaires.analyses import FIRMNESS
from apps.questionnaires.engine.labels import text_rows
from apps.questionnaires.engine.questionnaire import AGAINST, FOR, NO_OPINION, Level
from apps.questionnaires.models import Survey
from apps.questionnaires.presets import PRESETS, Preset
from apps.studies.models import Study
from apps.tables.engine import Column, load_records, read_file

LEVELS = ("negligible", "low", "medium", "high")


def load_metro(study: Study, folder: Path) -> None:
    screening = Survey.objects.create(
        study=study,
        title="Screening of functional failures",
        kind=Survey.Kind.SCREENING,
        introduction="Which functional failures deserve analysis? The thesis asked on five levels, and "
        "prints the answers as three.",
    )
    levels = (
        Level("Unsuitable", 1, "", AGAINST),
        Level("No opinion", 2, "", NO_OPINION),
        Level("Suitable", 3, "", FOR),
    )
    creating.add_scales(screening, [replace(PRESETS[Preset.SUITABILITY][1]()[0], levels=levels)])
    creating.add_items(screening, creating.items_of_failures(study))
    _finish(screening, folder, "screening-tallies.csv", "screening")

    rating = decisions.create_rating_survey(screening, "Risk rating of the kept failures")
    rating.introduction = (
        "How grave is each failure, and how frequent? The tallies are reconstructed from the thesis's mean "
        "ridits, and the weights are the ones that it prints."
    )
    rating.save()
    columns = [
        Column("dimension", "dimension"),
        Column("weight", "weight", kind="number"),
        *(Column(n, n) for n in LEVELS),
    ]
    for row in load_records(folder / "risk-dimensions.csv", columns):
        dimension = rating.dimensions.get(key=row["dimension"])
        dimension.weight = row["weight"]
        dimension.levels = [
            {**level, "definition": row[name]} for level, name in zip(dimension.levels, LEVELS, strict=True)
        ]
        dimension.save()
    _finish(rating, folder, "risk-tallies.csv", "ranking")
    decisions.mark_selected(rating)
    start_job(FIRMNESS, rating, seed=1)


def load_flight_safety(study: Study, folder: Path) -> None:
    introduction = "Which of these influence flight safety? The tallies are reconstructed."
    screening = creating.create_survey(
        study, "Screening of risk factors", Preset.INFLUENCE, introduction=introduction
    )
    _finish(screening, folder, "screening-tallies.csv", "screening")


def _finish(survey: Survey, folder: Path, tallies: str, step: str) -> None:
    rows = text_rows(read_file(folder / tallies))
    importing.import_tallies(survey, importing.preview_tallies(survey, rows))
    for row in load_records(
        folder / "overrides.csv", [Column(name, name) for name in ("step", "item", "reason")]
    ):
        if row["step"] == step:
            item = survey.items.get(code=row["item"])
            item.override, item.override_reason = item.Override.KEEP, row["reason"]
            item.save()
    lifecycle.change_state(survey, Survey.State.CLOSED)
