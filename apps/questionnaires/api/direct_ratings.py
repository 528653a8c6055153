"""Rating the functional failures without a survey."""

from typing import Any

from drf_spectacular.utils import extend_schema
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from apps.questionnaires import (
    creating,
    decisions,
    serializers,
)
from apps.questionnaires.models import (
    DirectRating,
    DirectRatingPolicy,
)
from apps.questionnaires.models.direct_rating import with_policy
from apps.studies.rest.views import RecordViewSet, SettingsView


class DirectRatingPolicyView(SettingsView):
    """The level that a consequence must reach for its failure to be significant."""

    queryset = DirectRatingPolicy.objects.none()
    serializer_class = serializers.DirectRatingPolicySerializer


class DirectRatingViewSet(RecordViewSet):
    queryset = DirectRating.objects.all()
    serializer_class = serializers.DirectRatingSerializer

    def paginate_queryset(self, queryset: Any) -> Any:
        return with_policy(self.study, super().paginate_queryset(queryset) or ())

    @extend_schema(responses={204: None})
    @action(["post"], detail=False, url_path="add-failures", takes_body=False)
    def add_failures(self, request: Request, **route: Any) -> Response:
        """Add a blank rating for each functional failure that has none."""
        creating.add_direct_ratings(self.study)
        return Response(status=204)

    @extend_schema(responses=serializers.SurveyMarkingSerializer)
    @action(["post"], detail=False, url_path="mark-significant", takes_body=False)
    def mark_significant(self, request: Request, **route: Any) -> Response:
        """Mark as significant each failure with a consequence that reaches the policy's level."""
        return Response(serializers.SurveyMarkingSerializer(decisions.mark_directly_rated(self.study)).data)
