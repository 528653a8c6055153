"""A survey's results as blocks, for its pages and for the report."""

from dataclasses import replace

from apps.questionnaires import evidence, results
from apps.questionnaires.sections import panel, scales, verdicts
from apps.studies.blocks import Section
from apps.studies.models import Study


def study_sections(study: Study) -> list[Section]:
    sections = []
    surveys = results.study_evidence(study)
    taking_part = evidence.participation(gathered.survey for gathered, _ in surveys)
    for gathered, firmness in surveys:
        result = results.result_of(gathered)
        if not verdicts.has_answers(result):
            continue
        parts = [
            verdicts.section(gathered, result),
            verdicts.firmness_section(result, firmness),
            scales.agreement_section(result),
            panel.section(taking_part[gathered.survey.pk], result),
        ]
        sections += [replace(part, title=f"{gathered.survey}: {part.title}") for part in parts if part]
    if ratings := results.direct_ratings(study):
        sections.append(verdicts.direct_section(ratings))
    return sections
