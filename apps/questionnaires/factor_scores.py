"""What risk monitoring needs of a factor-scoring survey: to make one, and to read its scores."""

from collections.abc import Iterable
from dataclasses import dataclass

from apps.problems import Problem
from apps.questionnaires import evidence
from apps.questionnaires.creating import create_survey
from apps.questionnaires.engine.questionnaire import HIGHEST_SCORE
from apps.questionnaires.engine.screening import Scores, summarise
from apps.questionnaires.models import Item, Survey
from apps.questionnaires.models.survey import active_language
from apps.questionnaires.presets import Preset
from apps.studies.models import Study


@dataclass(frozen=True)
class FactorScores:
    """An item's scores. A mean takes one answer, and a deviation two."""

    code: str
    name: str
    importance: Scores
    severity: Scores
    detection: Scores


def create_factor_survey(study: Study, title: str, factors: Iterable[tuple[str, str]]) -> Survey:
    """A draft that asks about each (code, name). Its page is `survey.get_absolute_url()`."""
    items = [Item(code=code, text=name) for code, name in factors]
    return create_survey(study, title[:200], Preset.FACTOR_LEVELS, items, language=active_language())


def factor_scores(survey: Survey) -> dict[str, FactorScores]:
    """By item code, from submitted responses and tallies together.

    Scores are divided by 100, so they lie in 0 to 1.
    """
    if survey.kind != Survey.Kind.FACTORS:
        raise Problem("“%(survey)s” is not a factor-scoring survey.", survey=survey.title)
    gathered = evidence.of(survey)
    scales = {
        dimension.role: (gathered.panel.counts(index), dimension.scores / HIGHEST_SCORE)
        for index, dimension in enumerate(gathered.questionnaire.dimensions)
    }
    return {
        item.code: FactorScores(
            item.code,
            item.text,
            **{role: summarise(counts[row], scores) for role, (counts, scores) in scales.items()},
        )
        for row, item in enumerate(gathered.questionnaire.items)
    }
