"""Importing responses or tallies.

The browser keeps the file, and sends it again with each change of a choice.
"""

import hashlib
from collections.abc import Iterator
from typing import Any

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.utils.translation import gettext

from apps.problems import Problem
from apps.questionnaires import importing
from apps.questionnaires.engine import fields
from apps.questionnaires.engine.columns import IGNORE
from apps.questionnaires.engine.labels import TextRows
from apps.questionnaires.engine.questionnaire import Questionnaire
from apps.questionnaires.engine.response_file import MOST_FAULTS
from apps.questionnaires.models import Survey
from apps.questionnaires.views.surveys import survey_of
from apps.studies.access import study_view
from apps.studies.models import Role, Study
from apps.studies.wording import explain
from apps.tables.engine import ENCODINGS, CellError, column_letter

MOST_LABELS, ROWS_PREVIEWED = 120, 15
#: Each column's list holds every box of the form, so a wide file offers lists only where one is needed.
MOST_OPTIONS = 20_000


@study_view(read=Role.EDITOR, atomic=False)
def import_page(request: HttpRequest, study: Study, pk: int, of_tallies: bool) -> HttpResponse:
    survey = survey_of(study, pk)
    page: dict[str, Any] = {
        "survey": survey,
        "of_tallies": of_tallies,
        "encodings": ENCODINGS,
        "asked": request.POST.dict(),
    }
    if request.method != "POST":
        title = gettext("Import tallies") if of_tallies else gettext("Import responses")
        return render(request, "questionnaires/import.html", {**page, "title": title})
    try:
        if "file" not in request.FILES:
            raise Problem("Choose a file.")
        workbook, rows = importing.read_upload(
            request.FILES["file"], request.POST.get("sheet", ""), request.POST.get("encoding", "")
        )
        page["workbook"] = workbook
        if done := (_tallies if of_tallies else _responses)(request, survey, rows, page):
            messages.success(request, done)
            return HttpResponse(headers={"HX-Redirect": survey.get_absolute_url()})
    except Problem as problem:
        page["problem"] = explain(problem)
    return render(request, "questionnaires/import_review.html", page)


def _faults(faults: list[CellError]) -> dict[str, Any]:
    return {"fault_count": len(faults), "faults": [explain(fault.problem) for fault in faults[:MOST_FAULTS]]}


def _tallies(request: HttpRequest, survey: Survey, rows: TextRows, page: dict[str, Any]) -> str:
    preview = importing.preview_tallies(survey, rows)
    scales = preview.questionnaire.dimension_by_key
    shown = [
        [
            code,
            scales[key].name,
            ", ".join(
                f"{place if scales[key].numeric else scales[key].levels[place - 1].label}: {count}"
                for place, count in enumerate(counts, 1)
                if count
            ),
        ]
        for (code, key), counts in list(preview.tallies.items())[:ROWS_PREVIEWED]
    ]
    page |= {
        **_faults(preview.faults),
        "found": len(preview.tallies),
        "new_items": len(preview.new_items),
        "has_responses": survey.responses.exists(),
        "counts": shown,
    }
    if "store" not in request.POST or preview.faults:
        return ""
    return gettext("Tallies imported: %(count)s.") % {"count": importing.import_tallies(survey, preview)}


def _responses(request: HttpRequest, survey: Survey, rows: TextRows, page: dict[str, Any]) -> str:
    # Choices are by position, so those made for one file must not pass to the next.
    page["layout"] = hashlib.sha256(repr(rows[:3]).encode()).hexdigest()[:16]
    chosen = request.POST.dict() if request.POST.get("layout") == page["layout"] else {}
    columns = {
        int(name[7:]): value
        for name, value in chosen.items()
        if name.startswith("column-") and name[7:].isdecimal() and len(name) < 12 and value
    }
    labels = {
        (key, chosen.get(f"text-{name[6:]}", "")): int(answer)
        for name, value in chosen.items()
        if name.startswith("label-")
        for key, _, answer in [value.partition(":")]
        if answer.isdecimal() and len(answer) < 4
    }
    preview = importing.preview_responses(survey, rows, columns, labels)
    reading = preview.reading
    page |= {
        **_faults(preview.faults),
        **_columns(preview, columns),
        "fault_count": reading.fault_count,
        "labels": list(_labels(preview, labels))[:MOST_LABELS],
        "found": len(reading.sheets),
        "new_items": len(preview.new_items),
        "notes": importing.notes(survey, preview),
    }
    if "store" not in request.POST or preview.faults:
        return ""
    count = importing.import_responses(survey, preview, request.POST.get("mode", importing.ADD))
    return gettext("Responses imported: %(count)s.") % {"count": count}


def _boxes(questionnaire: Questionnaire) -> dict[str, str]:
    """What a column can be said to hold."""
    items = [(item.code, f"{item.code}. {item.text}"[:80]) for item in questionnaire.items]
    return {
        IGNORE: gettext("Ignored"),
        fields.NAME: gettext("Name"),
        fields.MISSING_ITEMS: gettext("Missing items"),
        **{f"{fields.BACKGROUND}:{each.key}": each.text for each in questionnaire.background},
        **{
            f"{fields.WEIGHT}:{each.key}": gettext("Weight of %(scale)s") % {"scale": each.name}
            for each in questionnaire.weighed
        },
        **{
            fields.answer_field(each.key, code): f"{each.name}: {name}"
            for each in questionnaire.dimensions
            for code, name in items
        },
        **{
            f"{fields.COMMENT}:{code}": gettext("Comment on %(item)s") % {"item": name}
            for code, name in items
        },
    }


def _columns(preview: importing.ResponsePreview, chosen: dict[int, str]) -> dict[str, Any]:
    boxes, matches = _boxes(preview.questionnaire), preview.reading.matches
    by_need = sorted(
        range(len(matches)),
        key=lambda i: (bool(matches[i].field) and i not in chosen, not matches[i].is_guess),
    )
    changeable = {*by_need[: MOST_OPTIONS // len(boxes)], *chosen}
    rows = [
        {
            "index": str(index),
            "letter": column_letter(index),
            "header": str(header),
            "sample": next((row[index] for _, row in preview.table.rows if row[index]), ""),
            "match": match,
            "meaning": boxes.get(match.field, ""),
            "chosen": chosen.get(index, ""),
            "changeable": index in changeable,
        }
        for index, (header, match) in enumerate(zip(preview.table.headers, matches, strict=True))
    ]
    return {"boxes": boxes, "columns": rows}


def _labels(
    preview: importing.ResponsePreview, chosen: dict[tuple[str, str], int]
) -> Iterator[dict[str, Any]]:
    """Those that need a choice first."""
    found = preview.reading.labels
    for key, text in sorted(
        found,
        key=lambda label: (
            found[label][1] is not None and label not in chosen,
            label[0],
            found[label][1] or 0,
        ),
    ):
        scale, (count, answer) = preview.questionnaire.dimension_by_key[key], found[key, text]
        if not (scale.numeric and str(answer) == text):
            levels = {
                round(level.score) if scale.numeric else place: level.label
                for place, level in enumerate(scale.levels, 1)
            }
            options = {0: gettext("No answer"), **levels}
            yield {
                "id": hashlib.sha256(f"{key}:{text}".encode()).hexdigest()[:12],
                "is_chosen": (key, text) in chosen,
                "scale": scale.name,
                "text": text,
                "count": count,
                "meaning": "" if answer is None else options.get(answer, answer),
                "options": [
                    (f"{key}:{value}", label, chosen.get((key, text)) == value)
                    for value, label in options.items()
                ],
            }
