from apps.strategies.models.experiments import Comparison, Optimisation, Sweep
from apps.strategies.models.strategy import Basis, Strategy

__all__ = ["Basis", "Comparison", "Optimisation", "Strategy", "Sweep"]
