"""What keeps the answers to an anonymous survey from being traced to a person."""

from collections import Counter
from collections.abc import Iterable
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from apps.questionnaires.models import Response, Survey

#: The fewest people whose answers may be told apart from everybody else's.
SMALLEST_GROUP = 3


def stands_out(group: int, everybody: int) -> bool:
    """A large group gives away the few who are not in it."""
    return 0 < group < SMALLEST_GROUP or 0 < everybody - group < SMALLEST_GROUP


def shown_counts(survey: "Survey", counts: Counter[str]) -> dict[str, int]:
    """How many gave each answer to a background question.

    "Manager: 1", appearing as the results move, would say whose answers had just come in.
    """
    least = SMALLEST_GROUP if survey.anonymous else 1
    return {choice: count for choice, count in sorted(counts.items()) if count >= least}


def hide_rare_backgrounds(survey: "Survey", shown: Iterable["Response"]) -> None:
    """In an anonymous survey, blanks on these instances each background that too few share.

    If those are few themselves, the blanks would mark them out, so then all are blanked. Being one of the
    reference group stays known, since the ridits of a copy depend on it.
    """
    if not survey.anonymous:
        return
    everybody = list(survey.responses.filter(state="counted").values_list("background", flat=True))
    key, choice = survey.reference_group or ("", "")
    members = [each for each in everybody if each.get(key) == choice]
    if stands_out(len(members), len(everybody)):
        members = []
    hidden = _too_rare(members) | _too_rare(
        [each for each in everybody if not members or each.get(key) != choice]
    )
    for response in shown:
        if frozenset(response.background.items()) in hidden:
            response.background = {key: choice} if members and response.background.get(key) == choice else {}


def _too_rare(backgrounds: list[dict[str, str]]) -> set[frozenset[tuple[str, str]]]:
    shared = Counter(frozenset(each.items()) for each in backgrounds)
    rare = {background for background, count in shared.items() if count < SMALLEST_GROUP}
    return set(shared) if 0 < sum(shared[background] for background in rare) < SMALLEST_GROUP else rare
