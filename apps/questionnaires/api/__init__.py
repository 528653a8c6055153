"""Surveys

1. Add a survey with the `preset` `suitability` and `from_failures`, and open it by `state/`.
2. Hand out its `links/`, or add `responses/` yourself. Their answers go by the `key` of each of its
   `survey-scales/` and the `code` of each of its `survey-items/`.
3. Read its `result/`. `create-rating/` turns the items that it keeps into a risk rating.
4. Open and answer that one in the same way. Its `mark-significant/` marks the functional failures that go
   on to fault trees.

A small team can use `direct-ratings/` instead.
"""

from django.urls import path
from rest_framework.routers import SimpleRouter

from apps.grids.routes import api_routes
from apps.questionnaires import exporting
from apps.questionnaires.api import answers, direct_ratings, surveys
from apps.questionnaires.grids import DirectRatingGrid, InvitationGrid, ItemGrid

router = SimpleRouter()
router.register("surveys", surveys.SurveyViewSet, "survey")
router.register(r"surveys/(?P<survey>\d{1,18})/responses", answers.ResponseViewSet, "survey-response")
router.register("survey-scales", surveys.DimensionViewSet, "survey-scale")
router.register("survey-items", surveys.ItemViewSet, "survey-item")
router.register("survey-questions", surveys.BackgroundQuestionViewSet, "survey-question")
router.register("survey-invitations", surveys.InvitationViewSet, "survey-invitation")
router.register("survey-tallies", surveys.TallyViewSet, "survey-tally")
router.register("direct-ratings", direct_ratings.DirectRatingViewSet, "direct-rating")

urlpatterns = [
    *api_routes("surveys/<int:parent>/items/", ItemGrid),
    *api_routes("surveys/<int:parent>/invitations/", InvitationGrid),
    path(
        "direct-ratings/policy/", direct_ratings.DirectRatingPolicyView.as_view(), name="direct-rating-policy"
    ),
    *api_routes("direct-ratings/", DirectRatingGrid),
    path(
        "surveys/<int:survey>/responses/import/",
        answers.ImportResponses.as_view(),
        name="survey-import-responses",
    ),
    path(
        "surveys/<int:survey>/tallies/import/", answers.ImportTallies.as_view(), name="survey-import-tallies"
    ),
    *(
        path(
            f"surveys/<int:survey>/{table}/export/<table_format:extension>/",
            answers.Export.as_view(table=table),
            name=f"survey-export-{table}",
        )
        for table in exporting.ANSWER_TABLES
    ),
    *router.urls,
]
