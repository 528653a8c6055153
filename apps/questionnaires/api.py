"""Surveys

1. Add a survey with the `preset` `suitability` and `from_failures`, and open it by `state/`.
2. Hand out its `links/`, or add `responses/` yourself. Their answers go by the `key` of each of its
   `survey-scales/` and the `code` of each of its `survey-items/`.
3. Read its `result/`. `create-rating/` turns the items that it keeps into a risk rating.
4. Open and answer that one in the same way. Its `mark-significant/` marks the functional failures that go
   on to fault trees.

A small team can use `direct-ratings/` instead.
"""

from functools import cached_property, partial
from typing import Any

from django.core.files.base import ContentFile
from django.db.models import QuerySet
from django.http import HttpResponse
from django.shortcuts import get_object_or_404
from django.urls import path
from django.utils.translation import gettext
from drf_spectacular.utils import extend_schema
from rest_framework import mixins, parsers, status
from rest_framework.decorators import action
from rest_framework.exceptions import ValidationError
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.routers import SimpleRouter

from apps.grids.routes import api_routes
from apps.jobs.analyses import analysis_of
from apps.jobs.api import Analysable
from apps.problems import Problem
from apps.questionnaires import (
    anonymity,
    answering,
    creating,
    decisions,
    evidence,
    exporting,
    importing,
    lifecycle,
    links,
    mailing,
    models,
    results,
    serializers,
    shapes,
)
from apps.questionnaires.analyses import FIRMNESS
from apps.questionnaires.engine import fields
from apps.questionnaires.engine.questionnaire import Sheet
from apps.questionnaires.engine.response_file import MOST_FAULTS
from apps.questionnaires.grids import DirectRatingGrid, InvitationGrid, ItemGrid
from apps.questionnaires.models import (
    BackgroundQuestion,
    Dimension,
    DirectRating,
    DirectRatingPolicy,
    Invitation,
    Item,
    Survey,
    Tally,
)
from apps.questionnaires.models.direct_rating import with_policy
from apps.studies.models import Role
from apps.studies.rest.parsing import JSONParser
from apps.studies.rest.shapes import files
from apps.studies.rest.views import RecordViewSet, SettingsView, StudyScoped, StudyViewSet
from apps.studies.wording import explain
from apps.tables.engine import CellError, column_letter

EXPORTS = {
    "responses": "a row for each respondent, with the levels' labels",
    "response-codes": "a row for each respondent, with the levels' numbers",
    "tallies": "the counts of all answers",
    "paper-tallies": "the counts from paper forms alone",
}


class SurveyViewSet(RecordViewSet, Analysable):
    """A survey is a draft until `state/` opens it."""

    queryset = Survey.objects.all()
    job_kind = FIRMNESS

    def get_serializer_class(self) -> type[serializers.SurveySerializer]:
        return serializers.NewSurveySerializer if self.action == "create" else serializers.SurveySerializer

    @extend_schema(responses={200: shapes.RESULT})
    @action(["get"], detail=True)
    def result(self, request: Request, **route: Any) -> Response:
        """Read the response rate, figures, verdicts and comments

        They need no job, but for a risk rating's `bootstrap`, which `run/` queues.
        """
        gathered = evidence.of(self.get_object())
        survey = gathered.survey
        firmness = analysis_of(FIRMNESS, survey) if survey.kind == Survey.Kind.RISK else None
        return Response(
            results.survey_document(gathered, firmness, evidence.participation([survey])[survey.pk])
        )

    @extend_schema(request=serializers.SurveyStateSerializer)
    @action(["post"], detail=True)
    def state(self, request: Request, **route: Any) -> Response:
        """Open or close a survey, or take one without answers back to draft"""
        survey = self.get_object()
        lifecycle.change_state(survey, self.received(serializers.SurveyStateSerializer)["state"])
        return Response(serializers.SurveySerializer(survey).data)

    @extend_schema(request=serializers.SurveyTitleSerializer, responses={201: serializers.SurveySerializer})
    @action(["post"], detail=True)
    def copy(self, request: Request, **route: Any) -> Response:
        """Add a draft with the same questions"""
        survey = self.get_object()
        copied = creating.copy_survey(
            survey, self.received(serializers.SurveyTitleSerializer)["title"] or survey.title
        )
        return Response(serializers.SurveySerializer(copied).data, status.HTTP_201_CREATED)

    @extend_schema(request=serializers.SurveyTitleSerializer, responses={201: serializers.SurveySerializer})
    @action(["post"], detail=True, url_path="create-rating")
    def create_rating(self, request: Request, **route: Any) -> Response:
        """Turn the items that this screening keeps into a draft risk rating."""
        rating = decisions.create_rating_survey(
            self.get_object(), self.received(serializers.SurveyTitleSerializer)["title"]
        )
        return Response(serializers.SurveySerializer(rating).data, status.HTTP_201_CREATED)

    @extend_schema(request=None, responses=serializers.SurveyMarkingSerializer)
    @action(["post"], detail=True, url_path="mark-significant")
    def mark_significant(self, request: Request, **route: Any) -> Response:
        """Mark the functional failures that this risk rating selects as significant."""
        return Response(serializers.SurveyMarkingSerializer(decisions.mark_selected(self.get_object())).data)

    @extend_schema(request=None, responses={204: None})
    @action(["post"], detail=True, url_path="add-failures")
    def add_failures(self, request: Request, **route: Any) -> Response:
        """Add an item for each functional failure that the survey does not ask about."""
        survey = self.get_object()
        creating.add_items(survey, creating.items_of_failures(self.study, without=survey))
        return Response(status=status.HTTP_204_NO_CONTENT)

    @extend_schema(request=serializers.SurveyDiscardSerializer, responses={204: None})
    @action(["post"], detail=True)
    def discard(self, request: Request, **route: Any) -> Response:
        """Delete answers for good."""
        lifecycle.discard(self.get_object(), self.received(serializers.SurveyDiscardSerializer)["what"])
        return Response(status=status.HTTP_204_NO_CONTENT)

    @extend_schema(responses=serializers.SurveyLinksSerializer)
    @action(["get"], detail=True, read_role=Role.EDITOR, url_path="links")
    def all_links(self, request: Request, **route: Any) -> Response:
        """Read the links by which people answer"""
        return self._links(self.get_object())

    @extend_schema(request=None, responses=serializers.SurveyLinksSerializer)
    @action(["post"], detail=True, url_path="links/renew")
    def renew_link(self, request: Request, **route: Any) -> Response:
        """Replace the open link

        The old one stops working.
        """
        survey = self.get_object()
        lifecycle.renew_open_link(survey)
        return self._links(survey)

    @extend_schema(request=serializers.SurveySendSerializer, responses=serializers.SurveyMailingSerializer)
    @action(["post"], detail=True, url_path="links/send", atomic=False)
    def send_links(self, request: Request, **route: Any) -> Response:
        """E-mail the personal links not yet sent, or remind those who have not answered."""
        sent = mailing.send(
            self.get_object(),
            partial(links.address_of, request),
            **self.received(serializers.SurveySendSerializer),
        )
        return Response(serializers.SurveyMailingSerializer(sent).data)

    def _links(self, survey: Survey) -> Response:
        address = links.address_of(self.request, survey.token) if survey.open_link else None
        personal = [
            {"id": each.pk, "name": each.name, "link": links.address_of(self.request, each.token)}
            for each in survey.invitations.all()
        ]
        return Response(
            {
                "open_link": address,
                "qr_code": address and links.qr_code(address).decode(),
                "personal_links": personal,
            }
        )


class DimensionViewSet(RecordViewSet):
    queryset = Dimension.objects.all()
    serializer_class = serializers.SurveyScaleSerializer


class ItemViewSet(RecordViewSet):
    """An item needs a `code` and a `text`, or a `functional_failure` to take them from. Set `override`, with
    its reason, to overrule the survey's verdict on it.
    """

    queryset = Item.objects.all()
    serializer_class = serializers.SurveyItemSerializer

    def perform_create(self, serializer: Any) -> None:
        item = Item(**serializer.validated_data)
        (serializer.instance,) = creating.add_items(item.survey, [item])


class BackgroundQuestionViewSet(RecordViewSet):
    queryset = BackgroundQuestion.objects.all()
    serializer_class = serializers.SurveyQuestionSerializer


class InvitationViewSet(RecordViewSet):
    """The links themselves are secrets, which editors get from the survey's `links/`."""

    queryset = Invitation.objects.all()
    serializer_class = serializers.SurveyInvitationSerializer


class TallyViewSet(RecordViewSet):
    """How many paper forms ticked each level, for one item on one scale."""

    queryset = Tally.objects.all()
    serializer_class = serializers.SurveyTallySerializer


class DirectRatingPolicyView(SettingsView):
    """The level that a consequence must reach for its failure to be significant."""

    queryset = DirectRatingPolicy.objects.none()
    serializer_class = serializers.DirectRatingPolicySerializer


class DirectRatingViewSet(RecordViewSet):
    queryset = DirectRating.objects.all()
    serializer_class = serializers.DirectRatingSerializer

    def paginate_queryset(self, queryset: Any) -> Any:
        return with_policy(self.study, super().paginate_queryset(queryset) or ())

    @extend_schema(request=None, responses={204: None})
    @action(["post"], detail=False, url_path="add-failures")
    def add_failures(self, request: Request, **route: Any) -> Response:
        """Add a blank rating for each functional failure that has none."""
        creating.add_direct_ratings(self.study)
        return Response(status=204)

    @extend_schema(request=None, responses=serializers.SurveyMarkingSerializer)
    @action(["post"], detail=False, url_path="mark-significant")
    def mark_significant(self, request: Request, **route: Any) -> Response:
        """Mark as significant each failure with a consequence that reaches the policy's level."""
        return Response(serializers.SurveyMarkingSerializer(decisions.mark_directly_rated(self.study)).data)


class OfSurvey(StudyScoped):
    @cached_property
    def survey(self) -> Survey:
        return get_object_or_404(Survey, study=self.study, pk=self.kwargs["survey"])


class ResponseViewSet(
    OfSurvey, StudyViewSet, mixins.ListModelMixin, mixins.CreateModelMixin, mixins.DestroyModelMixin
):
    """The list holds only those that count. One that is added here is treated as imported."""

    queryset = models.Response.objects.all()
    serializer_class = serializers.SurveyResponseSerializer

    def get_queryset(self) -> QuerySet[models.Response]:
        return (
            super().get_queryset()
            if getattr(self, "swagger_fake_view", False)
            else exporting.counted_responses(self.survey)
        )

    def paginate_queryset(self, queryset: Any) -> Any:
        page = list(super().paginate_queryset(queryset) or ())
        anonymity.hide_rare_backgrounds(self.survey, page)
        return page

    def perform_create(self, serializer: Any) -> None:
        sheet = Sheet()
        if faults := answering.fill(
            self.survey.questionnaire(), sheet, dict(fields.filled(Sheet(**serializer.validated_data)))
        ):
            raise ValidationError({ascii(fault.where)[1:-1]: [explain(fault)] for fault in faults})
        if sheet.is_blank:
            raise Problem("Please answer at least one question.", where="answers")
        (serializer.instance,) = importing.store_sheets(self.survey, [sheet])

    def perform_destroy(self, instance: Any) -> None:
        lifecycle.delete_responses(self.survey, self.survey.responses.filter(pk=instance.pk))


class FileImport(OfSurvey):
    atomic = False
    parser_classes = [parsers.MultiPartParser, JSONParser]

    def rows_in(self, asked: dict[str, Any]) -> Any:
        upload = asked.get("file") or ContentFile(asked["text"].encode())
        return importing.read_upload(upload, asked["sheet"], asked["encoding"])[1]

    def outcome(self, asked: dict[str, Any], faults: list[CellError], **found: Any) -> Response:
        bad_cells = [
            {
                "row": fault.row or None,
                "column": None if fault.index is None else column_letter(fault.index),
                "header": fault.title or None,
                "message": explain(fault.cause),
            }
            for fault in faults[:MOST_FAULTS]
        ]
        reply = {"stored": not (faults or asked["preview"]), **found, "bad_cells": bad_cells}
        if faults:
            return Response(
                {"detail": gettext("Nothing was imported."), **reply}, status.HTTP_400_BAD_REQUEST
            )
        return Response(reply)


class ImportTallies(FileImport):
    @extend_schema(
        request=serializers.TallyImportSerializer, responses=serializers.SurveyImportOutcomeSerializer
    )
    def post(self, request: Request, **route: Any) -> Response:
        """Import a table of counts

        Its columns are the item, the scale, and then the counts from the lowest level to the highest. It
        stores all or nothing: with any bad cell the status is 400.
        """
        survey, asked = self.survey, self.received(serializers.TallyImportSerializer)
        preview = importing.preview_tallies(survey, self.rows_in(asked))
        if not (asked["preview"] or preview.faults):
            importing.import_tallies(survey, preview)
        return self.outcome(
            asked, preview.faults, rows=len(preview.tallies), new_items=len(preview.new_items)
        )


class ImportResponses(FileImport):
    @extend_schema(
        request=serializers.ResponseImportSerializer, responses=serializers.SurveyImportOutcomeSerializer
    )
    def post(self, request: Request, **route: Any) -> Response:
        """Import one row for each respondent

        It reads our own export, and those of Google Forms and Microsoft Forms. It stores all or nothing: with
        any bad cell the status is 400.
        """
        survey, asked = self.survey, self.received(serializers.ResponseImportSerializer)
        labels = {
            (scale.key, text): answer
            for scale in survey.dimensions.all()
            for text, answer in asked["labels"].items()
        }
        preview = importing.preview_responses(survey, self.rows_in(asked), asked["columns"], labels)
        matches = preview.reading.matches
        if not (asked["preview"] or preview.faults):
            if any(match.is_guess for match in matches) and not asked["accept_guesses"]:
                raise Problem(
                    "Some columns match only by their order. Check a preview, then accept them.",
                    where="accept_guesses",
                )
            importing.import_responses(survey, preview, asked["mode"])
        return self.outcome(
            asked,
            preview.faults,
            rows=len(preview.reading.sheets),
            new_items=len(preview.new_items),
            notes=importing.notes(survey, preview),
            columns=[
                {"header": str(header), "read_as": match.field, "guess": match.is_guess}
                for header, match in zip(preview.table.headers, matches, strict=True)
            ],
        )


class Export(OfSurvey):
    table = ""

    def described(self, summary: str, description: str) -> tuple[str, str]:
        return f"{summary}: {EXPORTS[self.table]}", description

    @extend_schema(responses=files("csv", "xlsx"))
    def get(self, request: Request, extension: str, **route: Any) -> HttpResponse:
        """Export the answers

        The file imports again.
        """
        return exporting.answers_download(self.survey, self.table, extension)


router = SimpleRouter()
router.register("surveys", SurveyViewSet, "survey")
router.register(r"surveys/(?P<survey>\d{1,18})/responses", ResponseViewSet, "survey-response")
router.register("survey-scales", DimensionViewSet, "survey-scale")
router.register("survey-items", ItemViewSet, "survey-item")
router.register("survey-questions", BackgroundQuestionViewSet, "survey-question")
router.register("survey-invitations", InvitationViewSet, "survey-invitation")
router.register("survey-tallies", TallyViewSet, "survey-tally")
router.register("direct-ratings", DirectRatingViewSet, "direct-rating")

urlpatterns = [
    *api_routes("surveys/<int:parent>/items/", ItemGrid),
    *api_routes("surveys/<int:parent>/invitations/", InvitationGrid),
    path("direct-ratings/policy/", DirectRatingPolicyView.as_view(), name="direct-rating-policy"),
    *api_routes("direct-ratings/", DirectRatingGrid),
    path("surveys/<int:survey>/responses/import/", ImportResponses.as_view(), name="survey-import-responses"),
    path("surveys/<int:survey>/tallies/import/", ImportTallies.as_view(), name="survey-import-tallies"),
    *(
        path(
            f"surveys/<int:survey>/{table}/export/<table_format:extension>/",
            Export.as_view(table=table),
            name=f"survey-export-{table}",
        )
        for table in exporting.ANSWER_TABLES
    ),
    *router.urls,
]
