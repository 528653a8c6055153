"""A questionnaire laid out as the steps of a form, for the screen and for paper."""

from dataclasses import dataclass
from itertools import islice
from typing import Any

from django.utils.translation import gettext

from apps.questionnaires.engine import fields
from apps.questionnaires.engine.questionnaire import Item, Questionnaire

QUESTIONS_A_STEP = 50
#: On a phone, a row of levels has room for this many letters; a longer scale runs down the page.
LETTERS_ACROSS = 46


@dataclass(frozen=True)
class Box:
    name: str
    value: str
    error: str
    about: Any = None  # Its dimension or background question.


def lay_out(questionnaire: Questionnaire, values: dict[str, str], errors: dict[str, str]) -> dict[str, Any]:
    def box(name: str, about: Any = None) -> Box:
        return Box(name, values.get(name, ""), errors.get(name, ""), about)

    scales = [
        {
            "dimension": dimension,
            "levels": [(str(place), level) for place, level in enumerate(dimension.levels, 1)],
            "stacked": sum(max(5, *map(len, level.label.split())) for level in dimension.levels)
            > LETTERS_ACROSS,
        }
        for dimension in questionnaire.dimensions
    ]

    def card(item: Item) -> dict[str, Any]:
        return {
            "item": item,
            "number": questionnaire.item_index[item.code],
            "answers": [
                box(fields.answer_field(each.key, item.code), scale)
                for each, scale in zip(questionnaire.dimensions, scales, strict=True)
            ],
            "comment": box(f"{fields.COMMENT}:{item.code}"),
        }

    return {
        "scales": scales,
        "name": box(fields.NAME),
        "background": [box(f"{fields.BACKGROUND}:{each.key}", each) for each in questionnaire.background],
        "weights": [box(f"{fields.WEIGHT}:{each.key}", each) for each in questionnaire.weighed],
        "steps": [
            {"title": title, "cards": list(map(card, items))} for title, items in _steps(questionnaire)
        ],
        "missing_items": box(fields.MISSING_ITEMS),
    }


def _steps(questionnaire: Questionnaire) -> list[tuple[str, list[Item]]]:
    """A step for each group, in even parts where the group is long."""
    groups: dict[str, list[Item]] = {}
    for item in questionnaire.items:
        groups.setdefault(item.group, []).append(item)
    most = min(20, QUESTIONS_A_STEP // len(questionnaire.dimensions))
    steps = []
    for group, items in groups.items():
        name = group or (gettext("Other items") if len(groups) > 1 else gettext("Items"))
        parts, remaining = -(-len(items) // most), iter(items)
        for part in range(1, parts + 1):
            title = gettext("%(group)s, part %(part)s of %(parts)s") % {
                "group": name,
                "part": part,
                "parts": parts,
            }
            steps.append(
                (title if parts > 1 else name, list(islice(remaining, (len(items) + parts - part) // parts)))
            )
    return steps
