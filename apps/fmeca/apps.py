from django.apps import AppConfig


class FmecaConfig(AppConfig):
    name = "apps.fmeca"

    def ready(self) -> None:
        from apps.fmeca.examples import load_metro
        from apps.fmeca.step import STEP
        from apps.studies.registry import register_example_part, register_step

        register_step(STEP)
        register_example_part("metro-emu", load_metro)
