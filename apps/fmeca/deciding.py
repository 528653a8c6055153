"""Recording an answer in a mode's walk through the decision logic."""

from apps.fmeca.engine.decision import walk
from apps.fmeca.models import Answer, FailureMode
from apps.problems import Problem


def answer_to(mode: FailureMode, question: str) -> Answer:
    """The stored answer or a new one, if the walk has reached that question."""
    step = walk(mode.answer_codes)
    if question not in (*step.answered, step.question):
        raise Problem("The earlier answers do not lead to this question.", where="question")
    return mode.answers.filter(question=question).first() or Answer(
        study=mode.study, mode=mode, question=question
    )
