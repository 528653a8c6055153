"""A questionnaire laid out as the steps of a form, for the screen and for paper."""

from dataclasses import dataclass
from itertools import islice
from typing import Any
from unicodedata import east_asian_width

from django.utils.translation import gettext, pgettext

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
            "stacked": sum(_letters(level.label) for level in dimension.levels) > LETTERS_ACROSS,
            "is_defined": dimension.numeric or any(level.definition for level in dimension.levels),
        }
        for dimension in questionnaire.dimensions
    ]

    def step(title: str, items: list[Item]) -> dict[str, Any]:
        """An explanation that all its items share, such as their function, is given once."""
        shared = items[0].description if len({item.description for item in items}) == 1 < len(items) else ""
        cards = [card(item, "" if shared else item.description) for item in items]
        return {"title": title, "description": shared, "cards": cards}

    def card(item: Item, description: str) -> dict[str, Any]:
        return {
            "item": item,
            "description": description,
            "number": questionnaire.item_index[item.code],
            "answers": [
                box(fields.answer_field(each.key, item.code), scale)
                for each, scale in zip(questionnaire.dimensions, scales, strict=True)
            ],
            "comment": box(f"{fields.COMMENT}:{item.code}"),
        }

    return {
        "scales": scales,
        # One scale's question heads each step, so it needs no more unless its levels are defined.
        "has_definitions": len(scales) > 1 or any(scale["is_defined"] for scale in scales),
        "item_count": len(questionnaire.items),
        "name": box(fields.NAME),
        "background": [box(f"{fields.BACKGROUND}:{each.key}", each) for each in questionnaire.background],
        "weights": [box(f"{fields.WEIGHT}:{each.key}", each) for each in questionnaire.weighed],
        "steps": [step(title, items) for title, items in _steps(questionnaire)],
        "missing_items": box(fields.MISSING_ITEMS),
    }


def _letters(label: str) -> int:
    """The room that a level's button needs: that of its longest word, where a Chinese character takes two."""
    return max(5, *(sum(1 + (east_asian_width(char) in "WF") for char in word) for word in label.split()))


def _steps(questionnaire: Questionnaire) -> list[tuple[str, list[Item]]]:
    """A step for each group, in even parts where the group is long."""
    groups: dict[str, list[Item]] = {}
    for item in questionnaire.items:
        groups.setdefault(item.group, []).append(item)
    most = min(20, QUESTIONS_A_STEP // len(questionnaire.dimensions))
    steps = []
    for group, items in groups.items():
        name = group or (gettext("Other items") if len(groups) > 1 else pgettext("survey", "Items"))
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
