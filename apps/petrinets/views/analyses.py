"""The settings and the result of an analysis of a net."""

from contextlib import suppress

from django.db import transaction
from django.http import Http404, HttpRequest, HttpResponseBase
from django.shortcuts import get_object_or_404, render
from django.urls import reverse
from django.utils.translation import gettext

from apps.jobs.analyses import analysis_of
from apps.jobs.permissions import start_as
from apps.petrinets.analyses import kind_of
from apps.petrinets.forms import AnalysisForm
from apps.petrinets.models import NetAnalysis
from apps.petrinets.sections import result_section
from apps.petrinets.storing import usual_horizon
from apps.petrinets.views.nets import frame_of, net_in
from apps.problems import Problem
from apps.studies.access import study_view
from apps.studies.editing import delete_record, edit_record
from apps.studies.models import Role, Study
from apps.studies.wording import labelled


def _analysis(study: Study, pk: int) -> NetAnalysis:
    return get_object_or_404(NetAnalysis.objects.select_related("study", "net__study"), study=study, pk=pk)


def _start(request: HttpRequest, analysis: NetAnalysis) -> None:
    # The settings are worth keeping even if the net cannot be run yet, and the analysis's page says why not.
    with suppress(Problem), transaction.atomic():
        start_as(request, kind_of(analysis), analysis)


def _settings_page(
    request: HttpRequest, analysis: NetAnalysis, back_url: str, delete_url: str = ""
) -> HttpResponseBase:
    return edit_record(
        request,
        AnalysisForm,
        analysis,
        title=labelled(analysis.net, analysis),
        back_url=back_url,
        delete_url=delete_url,
        after_save=lambda saved: _start(request, saved),
        context={"submit_label": gettext("Save and compute")},
    )


@study_view(read=Role.EDITOR)
def add(request: HttpRequest, study: Study, pk: int, method: str) -> HttpResponseBase:
    if method not in NetAnalysis.Method.values:
        raise Http404
    net = net_in(study, pk)
    analysis = NetAnalysis(study=study, net=net, method=method)
    if method == NetAnalysis.Method.SIMULATION:
        last = net.analyses.filter(method=method).last()
        analysis.horizon, analysis.warm_up = (
            (last.horizon, last.warm_up) if last else (usual_horizon(study), 0)
        )
    return _settings_page(request, analysis, net.get_absolute_url())


@study_view(read=Role.EDITOR)
def edit(request: HttpRequest, study: Study, pk: int) -> HttpResponseBase:
    analysis = _analysis(study, pk)
    delete_url = reverse("petrinets:delete-analysis", args=[study.slug, pk])
    return _settings_page(request, analysis, analysis.get_absolute_url(), delete_url)


@study_view(read=Role.EDITOR)
def delete(request: HttpRequest, study: Study, pk: int) -> HttpResponseBase:
    analysis = _analysis(study, pk)
    return delete_record(
        request, analysis, back_url=analysis.get_absolute_url(), next_url=analysis.net.get_absolute_url()
    )


@study_view()
def result(request: HttpRequest, study: Study, pk: int) -> HttpResponseBase:
    record = _analysis(study, pk)
    analysis = analysis_of(kind_of(record), record)
    section = result_section(analysis) if analysis.done else None
    page = {**frame_of(record.net), "current": record, "analysis": analysis, "section": section}
    return render(request, "petrinets/analysis.html", page)
