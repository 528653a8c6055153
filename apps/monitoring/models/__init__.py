from apps.monitoring.models.factors import ASPECTS, SCORE_FIELDS, RiskFactor
from apps.monitoring.models.log import Alert, Inspection, Placement, Region
from apps.monitoring.models.policy import Level, Policy, Rule

__all__ = [
    "ASPECTS",
    "SCORE_FIELDS",
    "Alert",
    "Inspection",
    "Level",
    "Placement",
    "Policy",
    "Region",
    "RiskFactor",
    "Rule",
]
