"""What the later steps take from a study's life data."""

from django.db.models import Min

from apps.lifedata.models import DataSet
from apps.studies.models import Study


def shares_in_use(study: Study) -> dict[int, float]:
    """By the asset's key, the share of the day for each whose life counts time in use, not calendar time."""
    sets = DataSet.objects.filter(study=study, component__isnull=False, hours_per_day__lt=24)
    least = sets.order_by().values_list("component").annotate(Min("hours_per_day"))
    return {component: hours / 24 for component, hours in least}
