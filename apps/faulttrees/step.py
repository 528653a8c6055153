from dataclasses import replace
from typing import Any

from django.utils.translation import gettext_lazy as _

from apps.faulttrees.analyses import ANALYSIS
from apps.faulttrees.handover import StudyTrees
from apps.faulttrees.sections import PARTS, Outcome, sections_of, structure
from apps.faulttrees.sections.study import key_components, top_events
from apps.jobs.analyses import analyses_of, step_state
from apps.studies.blocks import Section
from apps.studies.models import Study
from apps.studies.registry import Step


def key_component_entries(study: Study) -> list[dict[str, Any]]:
    return [
        {
            "id": key.component.pk,
            "code": key.component.code,
            "name": key.component.name,
            "trees": [tree.code for tree in key.trees],
            "for_cost": key.for_cost,
        }
        for key in StudyTrees(study).key_components()
    ]


def results(study: Study) -> dict[str, Any]:
    trees = [
        {
            "code": each.subject.code,
            "published_probability": each.subject.published_probability,
            **each.document(),
        }
        for each in analyses_of(ANALYSIS, study)
    ]
    return {"trees": trees, "key_components": key_component_entries(study)}


def sections(study: Study) -> list[Section]:
    analyses = analyses_of(ANALYSIS, study)
    if not analyses:
        return []
    found = [top_events(study, analyses), key_components(StudyTrees(study), analyses)]
    for outcome in map(Outcome, analyses):
        found.append(structure.section(outcome.analysis))
        for part in PARTS if outcome.analysis.result else ():
            titled = (
                replace(each, title=f"{outcome.tree.code}: {each.title}")
                for each in sections_of(outcome, part)
            )
            found += [section for section in titled if section.blocks]
    return found


STEP = Step(
    key="fault_trees",
    label=_("Fault trees"),
    order=30,
    url_name="faulttrees:index",
    purpose=_(
        "Work out how each significant failure comes about, how likely it is, and which components matter."
    ),
    help_page="fault-trees",
    state=lambda study: step_state(study, ANALYSIS),
    results=results,
    sections=sections,
)
