from apps.studies.models.earlier import EarlierChange
from apps.studies.models.records import Conflict, StudyData, StudyRecord, study_models
from apps.studies.models.study import Membership, Role, Study, TimeUnit
from apps.studies.models.tokens import ApiToken

__all__ = [
    "ApiToken",
    "Conflict",
    "EarlierChange",
    "Membership",
    "Role",
    "Study",
    "StudyData",
    "StudyRecord",
    "TimeUnit",
    "study_models",
]
