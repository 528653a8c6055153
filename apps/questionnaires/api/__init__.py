from rest_framework.routers import SimpleRouter

from apps.grids.routes import api_routes
from apps.questionnaires.api import parts, responses, surveys
from apps.questionnaires.grids import DirectRatingGrid, InvitationGrid, ItemGrid

router = SimpleRouter()
router.register("surveys", surveys.SurveyViewSet, "survey")
router.register(r"surveys/(?P<survey>\d{1,18})/responses", responses.ResponseViewSet, "survey-response")
router.register("survey-scales", parts.DimensionViewSet, "survey-scale")
router.register("survey-items", parts.ItemViewSet, "survey-item")
router.register("survey-questions", parts.BackgroundQuestionViewSet, "survey-question")
router.register("survey-invitations", parts.InvitationViewSet, "survey-invitation")
router.register("survey-tallies", parts.TallyViewSet, "survey-tally")
router.register("direct-ratings", parts.DirectRatingViewSet, "direct-rating")

urlpatterns = [
    *api_routes("surveys/<int:parent>/items/", ItemGrid),
    *api_routes("surveys/<int:parent>/invitations/", InvitationGrid),
    *api_routes("direct-ratings/", DirectRatingGrid),
    *responses.urlpatterns,
    *router.urls,
]
