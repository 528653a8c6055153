from django.apps import AppConfig


class PetrinetsConfig(AppConfig):
    name = "apps.petrinets"

    def ready(self) -> None:
        from apps.jobs.kinds import register_kind
        from apps.petrinets.analyses import CALCULATION, SIMULATION
        from apps.petrinets.step import STEP
        from apps.studies.registry import register_step

        register_step(STEP)
        register_kind(SIMULATION)
        register_kind(CALCULATION)
