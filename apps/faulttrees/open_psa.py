"""Stored trees from and to Open-PSA files."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

from django.core.exceptions import ValidationError
from django.db import transaction
from django.utils.translation import gettext

from apps.assets.models import Asset
from apps.faulttrees import engine
from apps.faulttrees.documents import SEPARATOR, Document
from apps.faulttrees.engine.quantities import uncertainty_source
from apps.faulttrees.models import FaultTree
from apps.faulttrees.resolving import Library, failure_of
from apps.faulttrees.starting import codes_in, free_code
from apps.problems import Problem
from apps.studies.models import Study, TimeUnit
from apps.studies.wording import explain, join_names
from apps.tables.engine import MAX_UPLOAD_BYTES

#: The comment in which an export states each tree's mission time, with the study's unit.
STATED_MISSION = re.compile(
    rb"<!-- (\S+): mission time (\d+(?:\.\d+)?(?:e[+-]\d+)?) \((%s)\) -->"
    % "|".join(TimeUnit.values).encode()
)


@dataclass(frozen=True)
class Imported:
    trees: list[FaultTree]
    notes: list[str]  #: What was left out, or needs attention.


def import_files(study: Study, uploads: Sequence[Any], mission_time: float) -> Imported:
    """Adds a tree for each top event of the files, all or nothing."""
    files: dict[str, bytes] = {}
    for number, upload in enumerate(uploads, 1):
        name = f"{upload.name} ({number})" if upload.name in files else upload.name
        files[name] = upload.read(MAX_UPLOAD_BYTES + 1)
    model = engine.read_mef(files)
    stated = [found for content in files.values() for found in STATED_MISSION.findall(content)]
    notes = _notes_on_units(study, {unit.decode() for _, _, unit in stated})
    if others := [(code, float(time)) for code, time, _ in stated if float(time) != mission_time]:
        warning = gettext(
            "The files were exported with other mission times, which you can enter under each tree's "
            "Settings: %(times)s."
        )
        times = [f"{code.decode(errors='replace')[:100]} {time:.15g}" for code, time in others]
        notes.append(warning % {"times": join_names(times, 20)})
    notes += map(explain, model.notes)
    assets = Library(study).asset_with_code
    if unknown := {event.component for tree in model.trees for event in tree.events} - {"", *assets}:
        warning = gettext(
            "This study lacks these components, so their events keep the files' numbers: %(codes)s."
        )
        notes.append(warning % {"codes": join_names(sorted(unknown), 20)})
        if any(_share_draws(tree, unknown) for tree in model.trees):
            notes.append(
                gettext(
                    "Without their components, these events no longer share the draws of their uncertainty, "
                    "which changes its result. Add the components, and import again."
                )
            )
    if len(model.trees) > 1:
        notes.append(
            gettext("Each top event became a tree, with its own copy of any branch that they share.")
        )
    taken, trees = codes_in(study), []
    for source in model.trees:
        top = source.gate_named.get(source.top)
        tree = FaultTree(
            study=study,
            code=free_code(taken, source.name or source.top),
            name=(source.label or (top and top.label) or source.name or source.top)[:500],
            description="\n".join(notes)[:10_000],
            mission_time=mission_time,
            document=_document(source, assets),
        )
        taken.add(tree.code)
        try:
            tree.full_clean()
        except ValidationError as error:
            raise Problem("%(name)s: %(cause)s", name=tree.code, cause=" ".join(error.messages)) from error
        trees.append(tree)
    with transaction.atomic():
        for tree in trees:
            tree.save()
    return Imported(trees, notes)


def _share_draws(tree: engine.FaultTree, components: set[str]) -> bool:
    uncertain = [event for event in tree.events if event.uncertainty and event.component in components]
    return len({uncertainty_source(tree, event) for event in uncertain}) < len(uncertain)


def _notes_on_units(study: Study, stated: set[str]) -> list[str]:
    unit = study.get_time_unit_display()
    if others := sorted(stated - {study.time_unit}):
        warning = gettext(
            "The files come from a study in %(theirs)s, but their times and rates were read as in %(unit)s, "
            "this study's unit. Convert them before you use any result."
        )
        return [warning % {"theirs": TimeUnit(others[0]).label, "unit": unit}]
    if stated or study.time_unit == TimeUnit.HOUR:
        return []
    warning = gettext(
        "The files' times and rates were read as in %(unit)s, this study's unit. Most such files are in "
        "hours."
    )
    return [warning % {"unit": unit}]


def _document(tree: engine.FaultTree, assets: dict[str, Asset]) -> Document:
    # A file of ours may hold transferred names. Here they are the tree's own.
    tree = tree.renamed(lambda name: "_".join(name.replace(SEPARATOR, "/").split()))
    document = engine.tree_to_json(replace(tree, name="", label=""))
    for event, stored in zip(tree.events, document["events"], strict=True):
        if asset := assets.get(event.component):
            _follow_component(stored, event.failure, asset)
        else:
            stored.pop("component", None)
    return document


def _follow_component(stored: Document, failure: engine.Failure | None, asset: Asset) -> None:
    """An event whose numbers are just its component's follows that component from now on."""
    upkeep: Document = {"kind": "repairable"} if isinstance(failure, engine.Repairable) else {}
    if isinstance(failure, engine.PeriodicallyTested):
        upkeep = {"kind": "tested", "test_interval": failure.test_interval, "first_test": failure.first_test}
    try:
        same = failure_of(asset, upkeep) == failure
    except Problem:
        return
    if same:
        del stored["failure"]
        stored.update({"upkeep": upkeep} if upkeep else {})


def export_file(library: Library, trees: Sequence[FaultTree]) -> tuple[bytes, list[str]]:
    """The file, and what another program will see differently. The notes are also comments at its end."""
    if not trees:
        raise Problem("There is no tree to export.")
    named, notes = [], []
    if library.study.time_unit != TimeUnit.HOUR:
        warning = gettext("The file's times and rates are in %(unit)s. Most other programs assume hours.")
        notes.append(warning % {"unit": library.study.get_time_unit_display()})
    for tree in trees:
        whole = library.resolved(tree).tree
        branch = whole.branch(whole.top)
        if len(branch.gates) + len(branch.events) < len(whole.gates) + len(whole.events):
            notes.append(
                gettext("%(tree)s: what does not lead to the top event is left out.") % {"tree": tree.code}
            )
        named.append(replace(branch, name=tree.code, label=tree.name))
    written = engine.write_mef(named, trees[0].mission_time)
    notes += map(explain, written.notes)
    times = [f"{tree.code}: mission time {tree.mission_time!r} ({library.study.time_unit})" for tree in trees]
    comments = "".join(f"<!-- {_fit_for_a_comment(line)} -->\n" for line in (*times, *notes))
    return written.content + comments.encode(), notes


def _fit_for_a_comment(text: str) -> str:
    return "".join(character if character.isprintable() else " " for character in text).replace("--", "‐‐")
