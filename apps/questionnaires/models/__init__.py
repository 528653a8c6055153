from apps.questionnaires.models.answers import Invitation, Response, Tally
from apps.questionnaires.models.direct_rating import DirectRating, DirectRatingPolicy
from apps.questionnaires.models.questions import BackgroundQuestion, Dimension, Item
from apps.questionnaires.models.survey import Survey

__all__ = [
    "BackgroundQuestion",
    "Dimension",
    "DirectRating",
    "DirectRatingPolicy",
    "Invitation",
    "Item",
    "Response",
    "Survey",
    "Tally",
]
