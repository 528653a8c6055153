"""The one job of this app: the bootstrap of a ranking."""

from typing import Any

from django.utils.translation import gettext_lazy as _

from apps.jobs.kinds import JobKind
from apps.problems import Problem
from apps.questionnaires import evidence
from apps.questionnaires.engine import bootstrap
from apps.questionnaires.models import Survey
from apps.studies.models import Study

REPLICATIONS = 2000


def _freeze(survey: Survey) -> dict[str, Any]:
    if survey.kind != Survey.Kind.RISK:
        raise Problem("Only a risk rating has a ranking to test.")
    gathered = evidence.of(survey)
    if not all(gathered.panel.counts(index).any() for index in range(len(gathered.questionnaire.dimensions))):
        raise Problem("The ranking needs answers on every scale first.")
    return {
        **bootstrap.freeze(gathered.questionnaire, gathered.panel, gathered.criteria),
        "replications": REPLICATIONS,
    }


def _risk_ratings(study: Study) -> list[Survey]:
    return [each.survey for each in evidence.load(Survey.objects.filter(study=study, kind=Survey.Kind.RISK))]


FIRMNESS = JobKind(
    name="questionnaires.bootstrap",
    label=_("Firmness of the ranking"),
    model=Survey,
    freeze=_freeze,
    run=bootstrap.run_part,
    split=bootstrap.count_parts,
    combine=bootstrap.combine,
    subjects=_risk_ratings,
)
