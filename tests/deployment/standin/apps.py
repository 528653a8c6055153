from django.apps import AppConfig


class StandInConfig(AppConfig):
    name = "tests.deployment.standin"

    def ready(self):
        from apps.jobs.kinds import register_kind
        from tests.jobs.kind import DRAWS

        register_kind(DRAWS)
