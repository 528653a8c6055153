"""The report's chapter on fault trees."""

from dataclasses import replace

from apps.faulttrees.analyses import ANALYSIS
from apps.faulttrees.handover import StudyTrees
from apps.faulttrees.sections import PARTS, Outcome, sections_of, structure
from apps.faulttrees.sections.study import key_components, top_events
from apps.jobs.analyses import analyses_of
from apps.studies.blocks import Section, Words
from apps.studies.models import Study


def report_sections(study: Study) -> list[Section]:
    """What only gives advice is left out, and each method is told once."""
    analyses = analyses_of(ANALYSIS, study)
    if not analyses:
        return []
    found = [top_events(study, analyses, on_paper=True), key_components(StudyTrees(study), analyses)]
    told: set[Words] = set()
    for analysis in analyses:
        found.append(structure.section(analysis))
        outcome = Outcome(analysis, on_paper=True)
        for part in PARTS if analysis.result else ():
            for section in sections_of(outcome, part):
                # The seed is printed with the method.
                method = "" if section.method in told and section.seed is None else section.method
                told.add(section.method)
                found.append(replace(section, title=f"{outcome.tree.code}: {section.title}", method=method))
    return [section for section in found if section.blocks]
