"""The records that make up a survey, and direct ratings."""

from typing import Any

from django.db.models import QuerySet
from drf_spectacular.utils import OpenApiParameter, extend_schema
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from apps.questionnaires import creating, decisions
from apps.questionnaires.models import BackgroundQuestion, Dimension, DirectRating, Invitation, Item, Tally
from apps.questionnaires.models.direct_rating import CONSEQUENCES
from apps.questionnaires.models.questions import STANCES
from apps.studies.rest.serializers import RecordSerializer, RefusesUnknownFields
from apps.studies.rest.views import RecordViewSet


class SurveyMarkingSerializer(serializers.Serializer):
    significant = serializers.ListField(
        child=serializers.CharField(), help_text="Codes of the failures now marked."
    )
    no_longer_selected = serializers.ListField(
        child=serializers.CharField(), help_text="Marked before, and left so."
    )
    without_failure = serializers.ListField(
        child=serializers.CharField(), help_text="Selected, but not linked."
    )


class SurveyLevelSerializer(RefusesUnknownFields):
    score = serializers.FloatField()
    definition = serializers.CharField(required=False, allow_blank=True)
    stance = serializers.ChoiceField(list(STANCES), required=False)

    def get_fields(self) -> dict[str, Any]:
        return {
            "label": serializers.CharField(),
            **super().get_fields(),
        }  # The class has a `label` of its own.


class SurveyScaleSerializer(RecordSerializer):
    levels = serializers.ListField(child=SurveyLevelSerializer(), help_text="From lowest to highest.")

    class Meta:
        model = Dimension
        fields = ["id", "version", "survey", "key", "name", "prompt", "role", "numeric", "weight", "levels"]


class SurveyItemSerializer(RecordSerializer):
    class Meta:
        model = Item
        fields = [
            *("id", "version", "survey", "position", "code", "text", "group", "description", "failure"),
            *("override", "override_reason", "correction", "first_wording"),
        ]


class SurveyQuestionSerializer(RecordSerializer):
    key = serializers.CharField(read_only=True)
    choices = serializers.ListField(child=serializers.CharField(), required=False)

    class Meta:
        model = BackgroundQuestion
        fields = ["id", "version", "survey", "key", "text", "choices"]


class SurveyInvitationSerializer(RecordSerializer):
    class Meta:
        model = Invitation
        fields = ["id", "version", "survey", "name", "email", "answered", "mails", "mailed_at"]


class SurveyTallySerializer(RecordSerializer):
    counts = serializers.ListField(
        child=serializers.IntegerField(), help_text="From the lowest level to the highest."
    )

    class Meta:
        model = Tally
        fields = ["id", "version", "survey", "item", "dimension", "counts"]


class DirectRatingSerializer(RecordSerializer):
    significant = serializers.BooleanField(read_only=True, allow_null=True)

    class Meta:
        model = DirectRating
        fields = ["id", "version", "failure", *CONSEQUENCES, "note", "significant"]


class SurveyPartViewSet(RecordViewSet):
    @extend_schema(parameters=[OpenApiParameter("survey", int, description="Only those of this survey.")])
    def list(self, request: Request, *args: Any, **route: Any) -> Response:
        return super().list(request, *args, **route)

    def filter_queryset(self, queryset: QuerySet[Any]) -> QuerySet[Any]:
        wanted = self.request.query_params.get("survey")
        if wanted is None:
            return queryset
        return queryset.filter(
            survey=serializers.IntegerField(min_value=0, max_value=2**62).run_validation(wanted)
        )


class DimensionViewSet(SurveyPartViewSet):
    queryset = Dimension.objects.all()
    serializer_class = SurveyScaleSerializer


class ItemViewSet(SurveyPartViewSet):
    queryset = Item.objects.all()
    serializer_class = SurveyItemSerializer

    def perform_create(self, serializer: Any) -> None:
        item = Item(**serializer.validated_data)
        (serializer.instance,) = creating.add_items(item.survey, [item])


class BackgroundQuestionViewSet(SurveyPartViewSet):
    queryset = BackgroundQuestion.objects.all()
    serializer_class = SurveyQuestionSerializer


class InvitationViewSet(SurveyPartViewSet):
    """The links themselves are secrets, which editors get from the survey's `links/`."""

    queryset = Invitation.objects.all()
    serializer_class = SurveyInvitationSerializer


class TallyViewSet(SurveyPartViewSet):
    queryset = Tally.objects.all()
    serializer_class = SurveyTallySerializer


class DirectRatingViewSet(RecordViewSet):
    queryset = DirectRating.objects.all()
    serializer_class = DirectRatingSerializer

    @extend_schema(request=None, responses={204: None})
    @action(["post"], detail=False, url_path="add-failures")
    def add_failures(self, request: Request, **route: Any) -> Response:
        """Add a blank rating for each functional failure that has none."""
        creating.add_direct_ratings(self.study)
        return Response(status=204)

    @extend_schema(request=None, responses=SurveyMarkingSerializer)
    @action(["post"], detail=False, url_path="mark-significant")
    def mark_significant(self, request: Request, **route: Any) -> Response:
        """Mark as significant each failure with a medium or high consequence."""
        return Response(SurveyMarkingSerializer(decisions.mark_directly_rated(self.study)).data)
