"""Analyses of nets as jobs. There are two kinds because only one of them has a seed."""

import json
from dataclasses import replace
from functools import lru_cache
from typing import Any

from django.db.models import QuerySet
from django.utils.translation import gettext_lazy as _

from apps.jobs.analyses import Analysis, analyses_of
from apps.jobs.kinds import JobKind
from apps.petrinets.components import with_component_delays
from apps.petrinets.engine import queued
from apps.petrinets.engine.net import Delay, Net
from apps.petrinets.engine.net_json import net_from_json, net_to_json
from apps.petrinets.engine.settings import Settings
from apps.petrinets.models import NetAnalysis
from apps.studies.models import Study


def freeze(analysis: NetAnalysis) -> dict[str, Any]:
    record = analysis.net
    return _frozen(
        json.dumps([record.document, analysis.settings]), frozenset(record.component_delays.items())
    )


@lru_cache(maxsize=16)
def _frozen(asked: str, delays: frozenset[tuple[tuple[str, str], Delay]]) -> dict[str, Any]:
    """Cached, since every page asks whether each result is stale, and checking a large net takes a while."""
    from apps.petrinets.engine.experiments import check

    document, settings = json.loads(asked)
    net = _without_drawing(with_component_delays(net_from_json(document), dict(delays)))
    check(net, Settings.from_json(settings))
    return {"net": net_to_json(net), "settings": settings}


def _without_drawing(net: Net) -> Net:
    """Moving a node does not make a result stale."""
    return replace(
        net,
        places=tuple(replace(place, position=None) for place in net.places),
        transitions=tuple(replace(transition, position=None) for transition in net.transitions),
        arcs=tuple(replace(arc, bends=()) for arc in net.arcs),
        parameters=tuple(replace(parameter, note="") for parameter in net.parameters),
    )


def _analyses_in(study: Study) -> QuerySet[NetAnalysis]:
    records = NetAnalysis.objects.filter(study=study).select_related("study")
    return records.prefetch_related("net__component_links__asset")


SIMULATION = JobKind(
    name="petrinets.simulation",
    label=_("Simulation of a Petri net"),
    model=NetAnalysis,
    freeze=freeze,
    split=queued.split,
    run=queued.run,
    combine=queued.combine,
    subjects=lambda study: _analyses_in(study).filter(method=NetAnalysis.Method.SIMULATION),
)
CALCULATION = replace(
    SIMULATION,
    name="petrinets.calculation",
    label=_("Calculation on a Petri net"),
    subjects=lambda study: _analyses_in(study).exclude(method=NetAnalysis.Method.SIMULATION),
    is_random=False,
)


def kind_of(analysis: NetAnalysis) -> JobKind:
    return SIMULATION if analysis.method == NetAnalysis.Method.SIMULATION else CALCULATION


def analyses_by_net(study: Study, *, with_results: bool = True) -> dict[int, list[Analysis]]:
    found = [
        each
        for kind in (SIMULATION, CALCULATION)
        for each in analyses_of(kind, study, with_results=with_results)
    ]
    by_net: dict[int, list[Analysis]] = {}
    for analysis in sorted(found, key=lambda each: each.subject.pk):
        by_net.setdefault(analysis.subject.net_id, []).append(analysis)
    return by_net
