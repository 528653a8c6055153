"""Answers: one response at a time, and as files."""

from functools import cached_property
from typing import Any

from django.db.models import QuerySet
from django.http import HttpResponse
from django.shortcuts import get_object_or_404
from django.urls import path
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import OpenApiParameter, extend_schema
from rest_framework import mixins, parsers, serializers, status
from rest_framework.request import Request
from rest_framework.response import Response as Reply

from apps.problems import Problem
from apps.questionnaires import anonymity, answering, exporting, importing, lifecycle
from apps.questionnaires.api.surveys import received
from apps.questionnaires.engine import fields
from apps.questionnaires.engine.questionnaire import Sheet
from apps.questionnaires.engine.response_file import MOST_FAULTS
from apps.questionnaires.models import Response, Survey
from apps.studies.rest.serializers import RefusesUnknownFields
from apps.studies.rest.views import StudyScoped, StudyViewSet
from apps.studies.wording import explain
from apps.tables.engine import CellError


class SurveyResponseSerializer(RefusesUnknownFields):
    id = serializers.IntegerField(read_only=True)
    imported = serializers.BooleanField(read_only=True)
    submitted_at = serializers.DateTimeField(read_only=True, allow_null=True)
    name = serializers.CharField(default="", allow_blank=True)
    answers = serializers.DictField(
        child=serializers.DictField(child=serializers.IntegerField()),
        help_text="By the scale's key, then the item's code: the level's place from 1, or the score.",
    )
    weights = serializers.DictField(
        child=serializers.FloatField(), default=dict, help_text="By the scale's key."
    )
    background = serializers.DictField(
        child=serializers.CharField(), default=dict, help_text="By the question's key."
    )
    comments = serializers.DictField(
        child=serializers.CharField(), default=dict, help_text="By the item's code."
    )
    missing_items = serializers.CharField(default="", allow_blank=True)


class OfSurvey(StudyScoped):
    @cached_property
    def survey(self) -> Survey:
        return get_object_or_404(Survey, study=self.study, pk=self.kwargs["survey"])


class ResponseViewSet(
    OfSurvey, StudyViewSet, mixins.ListModelMixin, mixins.CreateModelMixin, mixins.DestroyModelMixin
):
    """Only those that count. One that is added here is treated as imported."""

    queryset = Response.objects.all()
    serializer_class = SurveyResponseSerializer

    def get_queryset(self) -> QuerySet[Response]:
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
            raise serializers.ValidationError(
                {ascii(fault.where)[1:-1]: [explain(fault)] for fault in faults}
            )
        if sheet.is_blank:
            raise Problem("Please answer at least one question.", where="answers")
        (serializer.instance,) = importing.store_sheets(self.survey, [sheet])

    def perform_destroy(self, instance: Any) -> None:
        lifecycle.delete_responses(self.survey, self.survey.responses.filter(pk=instance.pk))


class TallyImportSerializer(RefusesUnknownFields):
    file = serializers.FileField()
    sheet = serializers.CharField(default="", allow_blank=True)
    encoding = serializers.CharField(default="", allow_blank=True)
    preview = serializers.BooleanField(default=False, help_text="Report, and store nothing.")


class ResponseImportSerializer(TallyImportSerializer):
    mode = serializers.ChoiceField(
        [importing.ADD, importing.REPLACE, importing.ADD_ALL], default=importing.ADD
    )
    accept_guesses = serializers.BooleanField(
        default=False, help_text="Take columns that match only by their order."
    )
    columns = serializers.JSONField(
        default=dict, help_text='By a column\'s index from 0: "ignore", or a box such as "answer:safety:7".'
    )
    labels = serializers.JSONField(
        default=dict,
        help_text="By a cell's text: the level's place from 1, or 0 for no answer. It holds for every scale.",
    )

    def validate_columns(self, columns: Any) -> dict[int, str]:
        named = serializers.DictField(child=serializers.CharField()).run_validation(columns)
        return {
            serializers.IntegerField(min_value=0).run_validation(index): name for index, name in named.items()
        }

    def validate_labels(self, labels: Any) -> dict[str, int]:
        return serializers.DictField(child=serializers.IntegerField(min_value=0)).run_validation(labels)


class SurveyImportOutcomeSerializer(serializers.Serializer):
    rows = serializers.IntegerField()
    new_items = serializers.IntegerField()
    bad_cells = serializers.ListField(
        child=serializers.DictField(), help_text="The first 1,000: row, column, message."
    )
    notes = serializers.ListField(child=serializers.CharField(), required=False)
    columns = serializers.ListField(
        child=serializers.DictField(), required=False, help_text="How each was read."
    )


def _outcome(faults: list[CellError], **found: Any) -> Reply:
    bad_cells = [
        {"row": fault.row, "column": fault.title, "message": explain(fault.cause)}
        for fault in faults[:MOST_FAULTS]
    ]
    return Reply(
        {**found, "bad_cells": bad_cells}, status.HTTP_400_BAD_REQUEST if faults else status.HTTP_200_OK
    )


class ImportTallies(OfSurvey):
    atomic = False
    parser_classes = [parsers.MultiPartParser]

    @extend_schema(request=TallyImportSerializer, responses=SurveyImportOutcomeSerializer)
    def post(self, request: Request, **route: Any) -> Reply:
        """Import a table of counts, all or nothing. With any bad cell the status is 400."""
        survey, asked = self.survey, received(request, TallyImportSerializer)
        _, rows = importing.read_upload(asked["file"], asked["sheet"], asked["encoding"])
        preview = importing.preview_tallies(survey, rows)
        if not (asked["preview"] or preview.faults):
            importing.import_tallies(survey, preview)
        return _outcome(preview.faults, rows=len(preview.tallies), new_items=len(preview.new_items))


class ImportResponses(OfSurvey):
    atomic = False
    parser_classes = [parsers.MultiPartParser]

    @extend_schema(request=ResponseImportSerializer, responses=SurveyImportOutcomeSerializer)
    def post(self, request: Request, **route: Any) -> Reply:
        """Import one row for each respondent, all or nothing. With any bad cell the status is 400."""
        survey, asked = self.survey, received(request, ResponseImportSerializer)
        _, rows = importing.read_upload(asked["file"], asked["sheet"], asked["encoding"])
        labels = {
            (scale.key, text): answer
            for scale in survey.dimensions.all()
            for text, answer in asked["labels"].items()
        }
        preview = importing.preview_responses(survey, rows, asked["columns"], labels)
        matches = preview.reading.matches
        if not (asked["preview"] or preview.faults):
            if any(match.is_guess for match in matches) and not asked["accept_guesses"]:
                raise Problem(
                    "Some columns match only by their order. Check a preview, then accept them.",
                    where="accept_guesses",
                )
            importing.import_responses(survey, preview, asked["mode"])
        return _outcome(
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
    def perform_content_negotiation(self, request: Request, force: bool = False) -> Any:
        return super().perform_content_negotiation(request, force=True)  # The address names the type.

    @extend_schema(
        parameters=[OpenApiParameter("table", str, "path", enum=list(exporting.ANSWER_TABLES))],
        responses={(200, "*/*"): OpenApiTypes.BINARY},
    )
    def get(self, request: Request, table: str, extension: str, **route: Any) -> HttpResponse:
        """The answers as a file that imports again."""
        return exporting.answers_download(self.survey, table, extension)


urlpatterns = [
    path("surveys/<int:survey>/import-responses/", ImportResponses.as_view(), name="survey-import-responses"),
    path("surveys/<int:survey>/import-tallies/", ImportTallies.as_view(), name="survey-import-tallies"),
    path(
        "surveys/<int:survey>/export/<slug:table>/<table_format:extension>/",
        Export.as_view(),
        name="survey-export",
    ),
]
