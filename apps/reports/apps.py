from django.apps import AppConfig
from django.urls import reverse
from django.utils.translation import gettext_lazy as _


class ReportsConfig(AppConfig):
    name = "apps.reports"

    def ready(self) -> None:
        from apps.assets.models import Asset
        from apps.fmeca.models import Task
        from apps.plans.models import Adoption
        from apps.studies.registry import RecordAction, register_action

        for action in (
            RecordAction(
                Task,
                _("Follow the reasons"),
                lambda task: reverse("reports:mode-reasons", args=[task.study.slug, task.mode_id]),
                is_link=True,
            ),
            RecordAction(
                Asset,
                _("Follow the reasons"),
                lambda asset: reverse("reports:component-reasons", args=[asset.study.slug, asset.pk]),
                lambda asset: asset.kind == Asset.Kind.COMPONENT,
                is_link=True,
            ),
            RecordAction(
                Adoption,
                _("Follow the reasons"),
                lambda adoption: reverse("reports:reasons", args=[adoption.study.slug]),
                is_link=True,
            ),
        ):
            register_action(action)
