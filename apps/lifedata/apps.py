from django.apps import AppConfig


class LifeDataConfig(AppConfig):
    name = "apps.lifedata"

    def ready(self) -> None:
        from apps.jobs.kinds import register_kind
        from apps.lifedata.analyses import FIT
        from apps.lifedata.step import FIT_LIFE_DATA, STEP
        from apps.studies.registry import register_action, register_step

        register_step(STEP)
        register_kind(FIT)
        register_action(FIT_LIFE_DATA)
