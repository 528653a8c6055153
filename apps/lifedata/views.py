from dataclasses import replace

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils.translation import gettext
from django.views.decorators.http import require_POST

from apps.assets.models import Asset
from apps.jobs.analyses import analyses_of, analysis_of
from apps.jobs.permissions import start_as
from apps.lifedata.adopting import adopt_fit, fitted_life
from apps.lifedata.analyses import FIT
from apps.lifedata.charts import distribution_name
from apps.lifedata.engine.analysis import DISTRIBUTIONS
from apps.lifedata.forms import AdoptForm, DataSetForm
from apps.lifedata.grids import RecordGrid
from apps.lifedata.models import DataSet
from apps.lifedata.sections import fit_section, overview_table
from apps.problems import Problem
from apps.studies.access import access_of, study_view
from apps.studies.blocks import Drawing
from apps.studies.editing import delete_record, edit_record
from apps.studies.models import Role, Study


@study_view()
def data_sets(request: HttpRequest, study: Study) -> HttpResponse:
    table = overview_table(analyses_of(FIT, study), study.time_symbol)
    return render(request, "lifedata/list.html", {"title": gettext("Life data"), "table": table})


@study_view()
def fit(request: HttpRequest, study: Study, pk: int) -> HttpResponse:
    data_set = get_object_or_404(DataSet, study=study, pk=pk)
    analysis = analysis_of(FIT, data_set)
    page = {"data_set": data_set, "analysis": analysis, "grid": RecordGrid(study, data_set), "tab": "fit"}
    if result := analysis.result:
        in_use = data_set.component and data_set.component.life
        fits = [
            {
                "key": name,
                "name": distribution_name(name),
                "best": name == result["best"],
                "in_use": life == in_use,
            }
            for name in DISTRIBUTIONS
            if (life := fitted_life(result, name))
        ]
        can_edit = access_of(request).can_edit and not analysis.is_stale
        offer = [Drawing("lifedata/adopt.html", {"fits": fits, "can_edit": can_edit})] if fits else []
        section = fit_section(analysis)
        page["section"] = replace(section, blocks=[*offer, *section.blocks])
    return render(request, "lifedata/fit.html", page)


@study_view()
def records(request: HttpRequest, study: Study, pk: int) -> HttpResponse:
    grid = RecordGrid.open(study, pk)
    if request.method == "POST":
        start_as(request, FIT, grid.parent)
        return redirect(grid.parent)
    return render(request, "lifedata/records.html", {"data_set": grid.parent, "grid": grid, "tab": "records"})


@study_view(read=Role.EDITOR)
def edit(request: HttpRequest, study: Study, pk: int | None = None) -> HttpResponse:
    if pk is None:
        back_url = reverse("lifedata:list", args=[study.slug])
        title = gettext("New set of life data")
        return edit_record(request, DataSetForm, DataSet(study=study), title=title, back_url=back_url)
    data_set = get_object_or_404(DataSet, study=study, pk=pk)
    return edit_record(
        request,
        DataSetForm,
        data_set,
        title=data_set.name,
        back_url=data_set.get_absolute_url(),
        delete_url=reverse("lifedata:delete", args=[study.slug, pk]),
    )


@study_view(read=Role.EDITOR)
def delete(request: HttpRequest, study: Study, pk: int) -> HttpResponse:
    data_set = get_object_or_404(DataSet, study=study, pk=pk)
    next_url = reverse("lifedata:list", args=[study.slug])
    return delete_record(request, data_set, back_url=data_set.get_absolute_url(), next_url=next_url)


@study_view()
@require_POST
def of_asset(request: HttpRequest, study: Study, pk: int) -> HttpResponse:
    """Opens the component's life data, which it starts if there are none."""
    asset = get_object_or_404(Asset, study=study, pk=pk)
    return redirect(
        asset.life_data.last() or DataSet.objects.create(study=study, name=asset.name, component=asset)
    )


@study_view()
@require_POST
def adopt(request: HttpRequest, study: Study, pk: int) -> HttpResponse:
    data_set, form = get_object_or_404(DataSet, study=study, pk=pk), AdoptForm(request.POST)
    if not form.is_valid():
        raise Problem("Choose one of the fitted distributions.")
    asset = adopt_fit(data_set, form.cleaned_data["distribution"])
    done = gettext(
        "This is now the failure model of “%(name)s”. Results that used the old one are marked as stale."
    )
    messages.success(request, done % {"name": asset.name})
    return redirect(data_set)
