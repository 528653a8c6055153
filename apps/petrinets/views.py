from collections import Counter
from contextlib import suppress
from typing import Any

from django.contrib import messages
from django.db import transaction
from django.http import Http404, HttpRequest, HttpResponseBase
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils.translation import gettext
from django.views.decorators.http import require_POST

from apps.jobs.analyses import analysis_of
from apps.jobs.permissions import start_as
from apps.petrinets.analyses import analyses_by_net, kind_of
from apps.petrinets.components import assets_by_uid
from apps.petrinets.faults import faults_of
from apps.petrinets.forms import AnalysisForm, ImportForm, NetForm
from apps.petrinets.models import NetAnalysis, PetriNet
from apps.petrinets.sections import list_table, result_section
from apps.petrinets.starters import STARTERS
from apps.petrinets.storing import export_pnml, import_pnml, store_net
from apps.problems import Problem
from apps.studies.access import access_of, study_view
from apps.studies.downloads import download
from apps.studies.editing import delete_record, edit_record
from apps.studies.models import Role, Study
from apps.studies.wording import explain


def _net(study: Study, pk: int) -> PetriNet:
    return get_object_or_404(PetriNet.objects.select_related("study"), study=study, pk=pk)


def _analysis(study: Study, pk: int) -> NetAnalysis:
    return get_object_or_404(NetAnalysis.objects.select_related("study", "net__study"), study=study, pk=pk)


def _list_url(study: Study) -> str:
    return reverse("petrinets:list", args=[study.slug])


def _frame(net: PetriNet) -> dict[str, Any]:
    """Analyses of one name are told apart by a number."""
    tabs, seen = [], Counter[str]()
    for analysis in net.analyses.select_related("study"):
        seen[name := str(analysis)] += 1
        tabs.append((analysis, name if seen[name] == 1 else f"{name} {seen[name]}"))
    return {"net": net, "tabs": tabs}


@study_view()
def net_list(request: HttpRequest, study: Study) -> HttpResponseBase:
    nets = list(PetriNet.objects.filter(study=study).select_related("study"))
    table = list_table(nets, analyses_by_net(study, with_results=False)) if nets else None
    return render(request, "petrinets/list.html", {"table": table, "starters": STARTERS})


@study_view()
@require_POST
def start_from(request: HttpRequest, study: Study, key: str) -> HttpResponseBase:
    if key not in STARTERS:
        raise Http404
    starter = STARTERS[key]
    return redirect(store_net(study, starter.build(), starter.name, horizon=starter.horizon))


@study_view(read=Role.EDITOR, atomic=False)
def import_net(request: HttpRequest, study: Study) -> HttpResponseBase:
    form = ImportForm(request.POST, request.FILES) if request.method == "POST" else ImportForm()
    if form.is_valid():
        try:
            net, notes = import_pnml(study, **form.cleaned_data)
        except Problem as problem:
            form.add_error("file", explain(problem))
        else:
            for note in notes[:10]:
                messages.warning(request, note)
            return redirect(net)
    page = {
        "form": form,
        "title": gettext("Import a Petri net"),
        "introduction": gettext(
            "Place/transition nets in PNML, with the timing of RCM Planner, PIPE or pm4py."
        ),
        "submit_label": gettext("Import"),
        "back_url": _list_url(study),
    }
    return render(request, "studies/edit_record.html", page)


@study_view()
def editor(request: HttpRequest, study: Study, pk: int) -> HttpResponseBase:
    net = _net(study, pk)
    assets = assets_by_uid(study).items()
    setup = {
        "name": net.name,
        "document": net.document,
        "version": net.version,
        "url": reverse("api:petri-net-detail", args=[study.slug, pk]),
        "readOnly": not access_of(request).can_edit,
        "timeUnit": study.time_symbol,
        "currency": study.currency,
        "components": [
            [uid, f"{asset.name} ({asset.code})"]
            for uid, asset in assets
            if asset.life or asset.repair_time or uid in net.components
        ],
        "problems": faults_of(net),
    }
    return render(request, "petrinets/editor.html", {**_frame(net), "setup": setup})


@study_view(read=Role.EDITOR)
def edit_net(request: HttpRequest, study: Study, pk: int) -> HttpResponseBase:
    net = _net(study, pk)
    delete_url = reverse("petrinets:delete", args=[study.slug, pk])
    return edit_record(
        request, NetForm, net, title=net.name, back_url=net.get_absolute_url(), delete_url=delete_url
    )


@study_view()
@require_POST
def copy_net(request: HttpRequest, study: Study, pk: int) -> HttpResponseBase:
    net = _net(study, pk)
    name = gettext("Copy of %(name)s") % {"name": net.name}
    return redirect(store_net(study, net.as_drawn(), name, net.description))


@study_view(read=Role.EDITOR)
def delete_net(request: HttpRequest, study: Study, pk: int) -> HttpResponseBase:
    net = _net(study, pk)
    return delete_record(request, net, back_url=net.get_absolute_url(), next_url=_list_url(study))


@study_view()
def export_net(request: HttpRequest, study: Study, pk: int) -> HttpResponseBase:
    net = _net(study, pk)
    return download(export_pnml(net), net.name, "pnml")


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
        title=f"{analysis.net}: {analysis}",
        back_url=back_url,
        delete_url=delete_url,
        after_save=lambda saved: _start(request, saved),
        context={"submit_label": gettext("Save and compute")},
    )


@study_view(read=Role.EDITOR)
def add_analysis(request: HttpRequest, study: Study, pk: int, method: str) -> HttpResponseBase:
    if method not in NetAnalysis.Method.values:
        raise Http404
    net = _net(study, pk)
    return _settings_page(request, NetAnalysis(study=study, net=net, method=method), net.get_absolute_url())


@study_view(read=Role.EDITOR)
def edit_analysis(request: HttpRequest, study: Study, pk: int) -> HttpResponseBase:
    analysis = _analysis(study, pk)
    delete_url = reverse("petrinets:delete-analysis", args=[study.slug, pk])
    return _settings_page(request, analysis, analysis.get_absolute_url(), delete_url)


@study_view(read=Role.EDITOR)
def delete_analysis(request: HttpRequest, study: Study, pk: int) -> HttpResponseBase:
    analysis = _analysis(study, pk)
    return delete_record(
        request, analysis, back_url=analysis.get_absolute_url(), next_url=analysis.net.get_absolute_url()
    )


@study_view()
def analysis_page(request: HttpRequest, study: Study, pk: int) -> HttpResponseBase:
    record = _analysis(study, pk)
    analysis = analysis_of(kind_of(record), record)
    section = result_section(analysis) if analysis.done else None
    page = {**_frame(record.net), "current": record, "analysis": analysis, "section": section}
    return render(request, "petrinets/analysis.html", page)
