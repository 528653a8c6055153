"""What a file of hazards may hold beyond the log's own columns: rows without codes, and lists of barriers."""

import re
from collections.abc import Iterator, Sequence
from itertools import count

from django.utils.translation import gettext

from apps.grids.importer import Run
from apps.sil.engine.allocation import same_name
from apps.sil.models import Barrier, Hazard
from apps.studies.models import Study
from apps.studies.wording import join_names

BARRIER_LISTS = {
    "preventive_barriers": Barrier.Role.PREVENTIVE,
    "mitigating_barriers": Barrier.Role.MITIGATING,
}
#: What people write in a cell to say that there is no barrier. It must not earn a factor of ten.
NO_BARRIER = {"", "none", "nil", "no", "na", "notapplicable", "nobarrier", "nobarriers", "tbd", "tbc"}
NO_BARRIER |= {"noneidentified", "unknown", "無", "无", "沒有", "没有", "不適用", "不适用"}


def _barrier_names(cell: str) -> list[str]:
    names = map(str.strip, re.split(r"[;；\n]", cell))
    return [name for name in names if "".join(filter(str.isalpha, same_name(name))) not in NO_BARRIER]


def free_codes(study: Study, also_taken: Sequence[str] = ()) -> Iterator[str]:
    taken = {*Hazard.objects.filter(study=study).values_list("code", flat=True), *also_taken}
    return (code for number in count(1) if (code := f"H{number}") not in taken)


def give_codes(study: Study, run: Run) -> None:
    """A row without a code is the stored hazard with its words, so a second import doubles nothing."""
    words = ("subsystem", "function", "name", "accident")
    stored = [] if run.mode == "add" else Hazard.objects.filter(study=study).values_list("code", *words)
    known = {tuple(map(same_name, texts)): code for code, *texts in stored}
    fresh = free_codes(study, [row["code"] for row in run.rows])
    for row in run.rows:
        if not row["code"]:
            wording = tuple(same_name(row[name] or "") for name in words)
            row.values["code"] = known.pop(wording, "") or next(fresh)
    run.mapping.setdefault("code", run.mapping.get("name", 0))


def add_barriers(study: Study, run: Run) -> None:
    hazards = {hazard.code: hazard for hazard in Hazard.objects.filter(study=study)}
    stored = Barrier.objects.filter(study=study).values_list("hazard__code", "role", "name")
    seen = {(code, role, same_name(name)) for code, role, name in stored}
    independent = bool(run.options.get("independent"))
    added, listed = [], set()
    for row in run.rows:
        for column, role in BARRIER_LISTS.items():
            for name in _barrier_names(row[column] or ""):
                listed.add(identity := (row["code"], role, same_name(name)))
                if len(name) > 500:
                    run.error(row, column, gettext("Use at most %(limit)s characters.") % {"limit": 500})
                elif identity not in seen:
                    seen.add(identity)
                    hazard = hazards[row["code"]]
                    added.append(
                        Barrier(study=study, hazard=hazard, role=role, name=name, independent=independent)
                    )
    Barrier.history.bulk_history_create(Barrier.objects.bulk_create(added))
    if added and not independent:
        run.notes.append(gettext("The new barriers get no credit until you mark them as independent."))
    codes = {row["code"] for row in run.rows}
    roles = {role for column, role in BARRIER_LISTS.items() if column in run.mapping}
    if unlisted := {code for code, role, _name in seen - listed if code in codes and role in roles}:
        note = gettext(
            "These hazards keep barriers that the file does not list: %(hazards)s. Delete any that no "
            "longer apply."
        )
        run.notes.append(note % {"hazards": join_names(sorted(unlisted))})
