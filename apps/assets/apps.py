from django.apps import AppConfig


class AssetsConfig(AppConfig):
    name = "apps.assets"

    def ready(self) -> None:
        from apps.assets.examples import load_metro
        from apps.studies.registry import register_example_part

        register_example_part("metro-emu", load_metro)
