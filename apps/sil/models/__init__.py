from apps.sil.models.hazards import Barrier, Hazard, Level, SystemRate
from apps.sil.models.policy import Policy

__all__ = ["Barrier", "Hazard", "Level", "Policy", "SystemRate"]
