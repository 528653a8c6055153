"""The two ways to join the factors to a factor-scoring survey."""

from django.db import transaction
from django.utils.translation import gettext

from apps.monitoring.models import Policy, RiskFactor
from apps.problems import Problem
from apps.questionnaires.factor_scores import create_factor_survey, factor_scores
from apps.questionnaires.models import Survey
from apps.studies.models import Study


@transaction.atomic
def start_survey(study: Study) -> Survey:
    """A draft survey about the factors, which becomes the source of their scores."""
    factors = list(RiskFactor.objects.filter(study=study).values_list("code", "name"))
    if not factors:
        raise Problem("Add the risk factors first.")
    if current := Policy.of(study).survey:
        raise Problem(
            "The scores already come from “%(survey)s”. Change that in the policy first.", survey=str(current)
        )
    survey = create_factor_survey(study, gettext("Scores of the risk factors"), factors)
    adopt_survey(survey)
    return survey


@transaction.atomic
def adopt_survey(survey: Survey) -> None:
    """Makes it the source of the scores, and adds a factor for each of its items that has none."""
    known = set(RiskFactor.objects.filter(study=survey.study).values_list("code", flat=True))
    longest = RiskFactor._meta.get_field("code").max_length or 0
    for code, item in factor_scores(survey).items():
        if len(code) > longest:  # An item's may be longer.
            raise Problem(
                "The code “%(code)s” is too long for a risk factor, whose code has at most %(limit)s "
                "characters.",
                code=code,
                limit=longest,
            )
        if code not in known:
            RiskFactor.objects.create(study=survey.study, code=code, name=item.name)
    policy = Policy.to_set_up(survey.study)
    policy.survey = survey
    policy.save()
