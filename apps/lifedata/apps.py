from django.apps import AppConfig
from django.urls import reverse
from django.utils.translation import gettext_lazy as _


class LifeDataConfig(AppConfig):
    name = "apps.lifedata"

    def ready(self) -> None:
        from apps.assets.models import Asset
        from apps.jobs.kinds import register_kind
        from apps.lifedata.analyses import FIT
        from apps.lifedata.step import STEP
        from apps.studies.registry import RecordAction, register_action, register_step

        register_step(STEP)
        register_kind(FIT)
        register_action(
            RecordAction(
                Asset,
                _("Fit life data"),
                lambda asset: reverse("lifedata:of-asset", args=[asset.study.slug, asset.pk]),
                lambda asset: asset.kind == Asset.Kind.COMPONENT,
            )
        )
