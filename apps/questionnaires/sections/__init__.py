"""A survey's results as blocks, for its pages and for the report."""

from dataclasses import replace

from django.utils.translation import gettext

from apps.questionnaires import evidence, results
from apps.questionnaires.models import Survey
from apps.questionnaires.sections import direct, factors, panel, ranking, scales, screening
from apps.questionnaires.sections.items import Result
from apps.studies.blocks import Section
from apps.studies.models import Study


def main_section(gathered: evidence.Evidence, result: Result, *, editable: bool = False) -> Section:
    """What the survey decides. If `editable`, each item leads to the page where it can be overridden."""
    if gathered.survey.kind == Survey.Kind.FACTORS:
        return factors.section(gathered, result)
    of_kind = screening if gathered.survey.kind == Survey.Kind.SCREENING else ranking
    return of_kind.section(gathered, result, editable)


def study_sections(study: Study) -> list[Section]:
    sections = []
    surveys = results.study_evidence(study)
    taking_part = evidence.participation(gathered.survey for gathered, _ in surveys)
    for gathered, firmness in surveys:
        survey, result = gathered.survey, results.result_of(gathered)
        if not results.has_answers(result):
            continue
        parts = [
            ranking.firmness_section(result, firmness),
            scales.agreement_section(result),
            panel.section(taking_part[survey.pk], result),
        ]
        title = gettext("%(part)s in “%(survey)s”")
        sections.append(replace(main_section(gathered, result), title=survey.title))
        sections += [
            replace(part, title=title % {"part": part.title, "survey": survey}) for part in parts if part
        ]
    if ratings := results.direct_ratings(study):
        sections.append(direct.section(ratings))
    return sections
