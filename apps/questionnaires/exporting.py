"""A survey's answers and links as tables: a header, and rows."""

from collections.abc import Callable
from functools import partial
from typing import Any

from django.db.models import QuerySet
from django.http import Http404, HttpResponse
from django.utils.translation import gettext, pgettext

from apps.questionnaires import anonymity, evidence
from apps.questionnaires.engine.response_file import write_responses
from apps.questionnaires.engine.tally_file import write_tallies
from apps.questionnaires.models import Response, Survey
from apps.studies.downloads import download_sheets
from apps.tables.engine import ExportSheet

Export = tuple[list[str], list[list[Any]]]


def counted_responses(survey: Survey) -> QuerySet[Response]:
    """In an anonymous survey the times are all blank, which leaves the random order of the ids."""
    return survey.responses.filter(state=Response.State.COUNTED).order_by("submitted_at", "name", "pk")


def responses_table(survey: Survey, as_codes: bool = False) -> Export:
    responses = list(counted_responses(survey))
    anonymity.hide_rare_backgrounds(survey, responses)
    sheets = [response.sheet() for response in responses]
    return write_responses(survey.questionnaire(), sheets, named=not survey.anonymous, as_codes=as_codes)


def tallies_table(survey: Survey, paper_only: bool = False) -> Export:
    """Of all answers, or of those without responses behind them.

    All zeros make a sheet for counting paper forms on.
    """
    gathered = evidence.of(survey)
    return write_tallies(gathered.questionnaire, gathered.counts(paper_only))


def links_table(survey: Survey, address_of: Callable[[str], str]) -> Export:
    header = [pgettext("of a person", "Name"), gettext("E-mail"), gettext("Link"), gettext("Answered")]
    return header, [
        [each.name, each.email, address_of(each.token), gettext("Yes") if each.answered else gettext("No")]
        for each in survey.invitations.all()
    ]


#: By the name that an address gives. Each takes the survey.
ANSWER_TABLES: dict[str, Callable[[Survey], Export]] = {
    "responses": responses_table,
    "response-codes": partial(responses_table, as_codes=True),
    "tallies": tallies_table,
    "paper-tallies": partial(tallies_table, paper_only=True),
}


def as_download(survey: Survey, name: str, table: Export, extension: str) -> HttpResponse:
    return download_sheets([ExportSheet(name, *table)], f"{survey.title} - {name}", extension)


def answers_download(survey: Survey, name: str, extension: str) -> HttpResponse:
    if name not in ANSWER_TABLES:
        raise Http404
    return as_download(survey, name, ANSWER_TABLES[name](survey), extension)
