from apps.monitoring.models.factors import ASPECTS, SCORE_FIELDS, Policy, RiskFactor, Rule
from apps.monitoring.models.log import Alert, Inspection, Placement, Region

__all__ = [
    "ASPECTS",
    "SCORE_FIELDS",
    "Alert",
    "Inspection",
    "Placement",
    "Policy",
    "Region",
    "RiskFactor",
    "Rule",
]
