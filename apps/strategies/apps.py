from django.apps import AppConfig
from django.urls import reverse
from django.utils.translation import gettext_lazy as _


class StrategiesConfig(AppConfig):
    name = "apps.strategies"

    def ready(self) -> None:
        from apps.assets.models import Asset
        from apps.fmeca.models import Task
        from apps.jobs.kinds import register_kind
        from apps.strategies.analyses import KINDS
        from apps.strategies.examples import load_metro
        from apps.strategies.step import STEP
        from apps.studies.registry import RecordAction, register_action, register_example_part, register_step

        register_step(STEP)
        for kind in KINDS.values():
            register_kind(kind)
        register_example_part("metro-emu", load_metro)
        register_action(
            RecordAction(
                Task,
                _("Simulate as a strategy"),
                lambda task: reverse("strategies:for-task", args=[task.study.slug, task.pk]),
                lambda task: task.kind != Task.Kind.REDESIGN,
            )
        )
        register_action(
            RecordAction(
                Asset,
                _("Add a strategy"),
                lambda asset: reverse("strategies:for-component", args=[asset.study.slug, asset.pk]),
                lambda asset: asset.kind == Asset.Kind.COMPONENT,
            )
        )
