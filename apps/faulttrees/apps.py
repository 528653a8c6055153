from django.apps import AppConfig
from django.urls import reverse
from django.utils.translation import gettext_lazy as _


class FaultTreesConfig(AppConfig):
    name = "apps.faulttrees"

    def ready(self) -> None:
        from apps.assets.models import Function, FunctionalFailure
        from apps.faulttrees import examples
        from apps.faulttrees.analyses import ANALYSIS
        from apps.faulttrees.step import STEP
        from apps.jobs.kinds import register_kind
        from apps.studies.registry import RecordAction, register_action, register_example_part, register_step

        register_step(STEP)
        register_kind(ANALYSIS)
        register_example_part("metro-emu", examples.load_metro)
        register_example_part("concrete-bridge", examples.load_bridge)
        register_action(
            RecordAction(
                FunctionalFailure,
                _("Fault tree"),
                lambda failure: reverse("faulttrees:start", args=[failure.study.slug, failure.pk]),
                lambda failure: failure.significant,
            )
        )
        register_action(
            RecordAction(
                Function,
                _("Block diagram"),
                lambda function: reverse(
                    "faulttrees:start_block_diagram", args=[function.study.slug, function.pk]
                ),
            )
        )
