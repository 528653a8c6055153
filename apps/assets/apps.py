from django.apps import AppConfig


class AssetsConfig(AppConfig):
    name = "apps.assets"

    def ready(self) -> None:
        from apps.assets.examples import load_metro
        from apps.assets.step import STEP
        from apps.studies.registry import register_example_part, register_step

        register_step(STEP)
        register_example_part("metro-emu", load_metro)
