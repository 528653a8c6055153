from django.apps import AppConfig


class StrategiesConfig(AppConfig):
    name = "apps.strategies"

    def ready(self) -> None:
        from apps.strategies.examples import load_metro
        from apps.studies.registry import register_example_part

        register_example_part("metro-emu", load_metro)
