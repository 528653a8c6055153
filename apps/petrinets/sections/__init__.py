"""Nets and their results as blocks, for pages and the report."""

from dataclasses import replace

from django.utils.translation import gettext

from apps.jobs.analyses import Analysis, overall_state
from apps.petrinets.analyses import analyses_by_net
from apps.petrinets.models import PetriNet
from apps.petrinets.sections.definition import definition_section
from apps.petrinets.sections.simulation import simulation_section
from apps.petrinets.sections.steady_state import steady_state_section
from apps.petrinets.sections.structure import structure_section
from apps.petrinets.sections.sweep import sweep_section
from apps.studies.blocks import Link, Section, Table
from apps.studies.models import Study

_SECTIONS = {"simulation": simulation_section, "exact": steady_state_section, "structure": structure_section}


def result_section(analysis: Analysis) -> Section:
    assert analysis.done is not None
    settings = analysis.input["settings"]
    record = analysis.subject
    if settings["sweep"]:
        notes = {each["name"]: each.get("note", "") for each in record.net.document["parameters"]}
        section = sweep_section(analysis.result, settings, record.study, notes)
    else:
        section = _SECTIONS[settings["method"]](analysis.result, settings, record.study)
    return replace(
        section, stale=analysis.is_stale, seed=analysis.done.seed if analysis.kind.is_random else None
    )


def report_sections(study: Study) -> list[Section]:
    by_net, sections = analyses_by_net(study), []
    for net in PetriNet.objects.filter(study=study).prefetch_related("component_links__asset"):
        sections.append(definition_section(net))
        done = [analysis for analysis in by_net.get(net.pk, ()) if analysis.done]
        sections += [replace(result_section(each), title=f"{net}: {each.subject}") for each in done]
    return sections


def list_table(nets: list[PetriNet], by_net: dict[int, list[Analysis]]) -> Table:
    rows = []
    for net in nets:
        analyses = by_net.get(net.pk, [])
        state = str(overall_state(each.state for each in analyses).label) if analyses else None
        sizes = [len(net.document.get(part, ())) for part in ("places", "transitions")]
        rows.append([Link(net.name, net.get_absolute_url()), *sizes, len(analyses), state])
    headings = [
        gettext("Net"),
        gettext("Places"),
        gettext("Transitions"),
        gettext("Analyses"),
        gettext("Results"),
    ]
    return Table(gettext("Nets of this study"), headings, rows)
