from functools import partial
from typing import Any

from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema
from rest_framework import serializers, status
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from apps.jobs.analyses import analysis_of
from apps.jobs.api import Analysable
from apps.questionnaires import creating, decisions, evidence, lifecycle, links, mailing, results
from apps.questionnaires.analyses import FIRMNESS
from apps.questionnaires.api.parts import SurveyMarkingSerializer
from apps.questionnaires.models import Survey
from apps.questionnaires.models.questions import MOST_ITEMS
from apps.questionnaires.presets import Preset
from apps.studies.models import Role
from apps.studies.rest.serializers import RecordSerializer, RefusesUnknownFields
from apps.studies.rest.views import RecordViewSet


class SurveySerializer(RecordSerializer):
    class Meta:
        model = Survey
        fields = ["id", "version", "title", "kind", "state", *creating.COPIED_SETTINGS, "reference"]


class NewSurveySerializer(SurveySerializer):
    preset = serializers.ChoiceField(Preset.choices, write_only=True)
    from_failures = serializers.BooleanField(
        write_only=True, default=False, help_text="Ask about the study's functional failures."
    )
    item_texts = serializers.ListField(
        child=serializers.CharField(max_length=500),
        write_only=True,
        default=list,
        max_length=MOST_ITEMS,
        help_text="Further items.",
    )

    class Meta(SurveySerializer.Meta):
        fields = [*SurveySerializer.Meta.fields, "preset", "from_failures", "item_texts"]

    def create(self, validated_data: dict[str, Any]) -> Survey:
        items = creating.first_items(
            validated_data["study"], validated_data.pop("from_failures"), validated_data.pop("item_texts")
        )
        return creating.create_survey(items=items, **validated_data)


class SurveyStateSerializer(RefusesUnknownFields):
    state = serializers.ChoiceField(Survey.State.choices)


class SurveyTitleSerializer(RefusesUnknownFields):
    title = serializers.CharField(max_length=200, default="")


class SurveyDiscardSerializer(RefusesUnknownFields):
    what = serializers.ChoiceField(lifecycle.DISCARDS)


class SurveySendSerializer(RefusesUnknownFields):
    reminder = serializers.BooleanField(default=False)


class SurveyMailingSerializer(serializers.Serializer):
    sent = serializers.IntegerField()
    failed = serializers.ListField(child=serializers.CharField())
    remaining = serializers.IntegerField(help_text="Repeat the request to send these.")


class PersonalLinkSerializer(serializers.Serializer):
    id = serializers.IntegerField()
    name = serializers.CharField()
    link = serializers.CharField()


class SurveyLinksSerializer(serializers.Serializer):
    open_link = serializers.CharField(allow_null=True)
    qr_code = serializers.CharField(allow_null=True, help_text="Of the open link, as SVG.")
    personal_links = PersonalLinkSerializer(many=True)


def received(request: Request, serializer_class: Any) -> dict[str, Any]:
    serializer = serializer_class(data=request.data)
    serializer.is_valid(raise_exception=True)
    return serializer.validated_data


class SurveyViewSet(RecordViewSet, Analysable):
    """`run/` and `result/` are the bootstrap of a risk rating.

    Its other figures, in `analysis/`, need no job.
    """

    queryset = Survey.objects.all()
    job_kind = FIRMNESS

    def get_serializer_class(self) -> type[SurveySerializer]:
        return NewSurveySerializer if self.action == "create" else SurveySerializer

    @extend_schema(responses=OpenApiTypes.OBJECT)
    @action(["get"], detail=True)
    def analysis(self, request: Request, **route: Any) -> Response:
        """The survey's entry in the results document: response rate, figures, verdicts and comments."""
        gathered = evidence.of(self.get_object())
        survey = gathered.survey
        firmness = analysis_of(FIRMNESS, survey) if survey.kind == Survey.Kind.RISK else None
        return Response(
            results.survey_document(gathered, firmness, evidence.participation([survey])[survey.pk])
        )

    @extend_schema(request=SurveyStateSerializer)
    @action(["post"], detail=True)
    def state(self, request: Request, **route: Any) -> Response:
        """Open or close the survey, or take one without answers back to draft."""
        survey = self.get_object()
        lifecycle.change_state(survey, received(request, SurveyStateSerializer)["state"])
        return Response(SurveySerializer(survey).data)

    @extend_schema(request=SurveyTitleSerializer, responses={201: SurveySerializer})
    @action(["post"], detail=True)
    def copy(self, request: Request, **route: Any) -> Response:
        """The same questions as a new draft."""
        survey = self.get_object()
        copied = creating.copy_survey(
            survey, received(request, SurveyTitleSerializer)["title"] or survey.title
        )
        return Response(SurveySerializer(copied).data, status.HTTP_201_CREATED)

    @extend_schema(request=SurveyTitleSerializer, responses={201: SurveySerializer})
    @action(["post"], detail=True, url_path="create-rating")
    def create_rating(self, request: Request, **route: Any) -> Response:
        """Turn the items that this screening keeps into a draft risk rating."""
        rating = decisions.create_rating_survey(
            self.get_object(), received(request, SurveyTitleSerializer)["title"]
        )
        return Response(SurveySerializer(rating).data, status.HTTP_201_CREATED)

    @extend_schema(request=None, responses=SurveyMarkingSerializer)
    @action(["post"], detail=True, url_path="mark-significant")
    def mark_significant(self, request: Request, **route: Any) -> Response:
        """Mark the functional failures that this risk rating selects as significant."""
        return Response(SurveyMarkingSerializer(decisions.mark_selected(self.get_object())).data)

    @extend_schema(request=None, responses={204: None})
    @action(["post"], detail=True, url_path="add-failures")
    def add_failures(self, request: Request, **route: Any) -> Response:
        """Add an item for each functional failure that the survey does not ask about."""
        survey = self.get_object()
        creating.add_items(survey, creating.items_of_failures(self.study, without=survey))
        return Response(status=status.HTTP_204_NO_CONTENT)

    @extend_schema(request=SurveyDiscardSerializer, responses={204: None})
    @action(["post"], detail=True)
    def discard(self, request: Request, **route: Any) -> Response:
        """Delete answers for good."""
        lifecycle.discard(self.get_object(), received(request, SurveyDiscardSerializer)["what"])
        return Response(status=status.HTTP_204_NO_CONTENT)

    @extend_schema(responses=SurveyLinksSerializer)
    @action(["get"], detail=True, read_role=Role.EDITOR, url_path="links")
    def all_links(self, request: Request, **route: Any) -> Response:
        """For editors only."""
        return self._links(self.get_object())

    @extend_schema(request=None, responses=SurveyLinksSerializer)
    @action(["post"], detail=True, url_path="links/renew")
    def renew_link(self, request: Request, **route: Any) -> Response:
        """Replace the open link. The old one stops working."""
        survey = self.get_object()
        lifecycle.renew_open_link(survey)
        return self._links(survey)

    @extend_schema(request=SurveySendSerializer, responses=SurveyMailingSerializer)
    @action(["post"], detail=True, url_path="links/send", atomic=False)
    def send_links(self, request: Request, **route: Any) -> Response:
        """E-mail the personal links not yet sent, or remind those who have not answered."""
        sent = mailing.send(
            self.get_object(), partial(links.address_of, request), **received(request, SurveySendSerializer)
        )
        return Response(SurveyMailingSerializer(sent).data)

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
