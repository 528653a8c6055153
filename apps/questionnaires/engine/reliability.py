"""Cronbach's alpha: do the answers to the items hang together?"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from apps.questionnaires.engine.questionnaire import Dimension


@dataclass(frozen=True)
class Alpha:
    value: float | None
    questions: int
    complete: int  # The respondents that it rests on.
    incomplete: int  # Those left out for a blank.


def cronbach_alpha(blocks: list[tuple[Dimension, NDArray[np.uint8]]]) -> Alpha:
    """k / (k - 1) x (1 - the sum of the questions' variances / the variance of the respondents' totals).

    Each block is a dimension with its respondents x items. Questions that nobody answered are dropped, and
    then every respondent with a blank (listwise deletion).
    """
    blocks = [(dimension, answers[:, answers.any(axis=0)]) for dimension, answers in blocks]
    questions = sum(answers.shape[1] for _, answers in blocks)
    if questions == 0:
        return Alpha(None, 0, 0, 0)
    is_complete = np.logical_and.reduce([answers.all(axis=1) for _, answers in blocks])
    complete = int(is_complete.sum())
    value = None
    if questions > 1 and complete > 1:
        totals, variances = np.zeros(complete), 0.0
        for dimension, answers in blocks:
            scores = dimension.scores[answers[is_complete] - 1]
            totals += scores.sum(axis=1)
            variances += float(scores.var(axis=0, ddof=1).sum())
        total_variance = float(totals.var(ddof=1))
        if total_variance > 1e-12 * max(variances, 1.0):
            value = questions / (questions - 1) * (1 - variances / total_variance)
    return Alpha(value, questions, complete, len(is_complete) - complete)
