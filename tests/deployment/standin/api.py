from rest_framework.routers import SimpleRouter

from apps.assets.models import Asset
from apps.jobs.api import Analysable
from tests.jobs.kind import DRAWS


class DrawsViewSet(Analysable):
    queryset = Asset.objects.all()
    job_kind = DRAWS


router = SimpleRouter()
router.register("draws", DrawsViewSet, "draws")
urlpatterns = router.urls
