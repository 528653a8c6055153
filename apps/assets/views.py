from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, render
from django.urls import reverse
from django.utils.translation import gettext

from apps.assets import hierarchy, sections
from apps.assets.forms import AssetForm, FunctionalFailureForm, FunctionForm
from apps.assets.grids import AssetGrid
from apps.assets.models import Asset, Function, FunctionalFailure
from apps.assets.uses import uses_of
from apps.grids.grid import Grid
from apps.studies.access import study_view
from apps.studies.editing import delete_record, edit_record
from apps.studies.models import Role, Study


@study_view()
def tree(request: HttpRequest, study: Study) -> HttpResponse:
    branches = hierarchy.outline(sections.counted_assets(study))
    page = {
        "rows": [sections.tree_row(branch, study) for branch in branches],
        "has_failures": FunctionalFailure.objects.filter(study=study).exists(),
        "grid": AssetGrid(study),
    }
    return render(request, "assets/tree.html", page)


@study_view()
def table(request: HttpRequest, study: Study, declaration: type[Grid]) -> HttpResponse:
    return render(request, "assets/table.html", {"grid": declaration(study)})


@study_view()
def asset_page(request: HttpRequest, study: Study, pk: int) -> HttpResponse:
    asset = get_object_or_404(Asset, study=study, pk=pk)
    page = {
        "asset": asset,
        "ancestors": hierarchy.ancestors(asset),
        "facts": sections.facts(asset, study),
        "life": sections.describe_life(asset, study),
        "unused": sections.unused_parameters(asset),
        "charts": sections.life_charts(asset, study),
        "parts": [(part, sections.failure_model(part, study)) for part in asset.children.all()],
        "functions": asset.functions.prefetch_related("failures"),
        "uses": uses_of(asset),
    }
    return render(request, "assets/asset.html", page)


@study_view(read=Role.EDITOR)
def add_asset(request: HttpRequest, study: Study, under: int | None = None) -> HttpResponse:
    parent = None if under is None else get_object_or_404(Asset, study=study, pk=under)
    asset = Asset(study=study, parent=parent, kind=hierarchy.usual_kind(study, parent))
    back_url = parent.get_absolute_url() if parent else reverse("assets:tree", args=[study.slug])
    return edit_record(
        request, AssetForm, asset, title=gettext("New asset"), back_url=back_url, template="assets/edit.html"
    )


@study_view(read=Role.EDITOR)
def edit_asset(request: HttpRequest, study: Study, pk: int) -> HttpResponse:
    asset = get_object_or_404(Asset, study=study, pk=pk)
    delete_url = reverse("assets:delete", args=[study.slug, pk])
    return edit_record(
        request,
        AssetForm,
        asset,
        title=asset.name,
        back_url=asset.get_absolute_url(),
        delete_url=delete_url,
        template="assets/edit.html",
    )


@study_view(read=Role.EDITOR)
def delete_asset(request: HttpRequest, study: Study, pk: int) -> HttpResponse:
    asset = get_object_or_404(Asset, study=study, pk=pk)
    return delete_record(
        request, asset, back_url=asset.get_absolute_url(), next_url=reverse("assets:tree", args=[study.slug])
    )


@study_view(read=Role.EDITOR)
def add_function(request: HttpRequest, study: Study, pk: int) -> HttpResponse:
    asset = get_object_or_404(Asset, study=study, pk=pk)
    title = gettext("New function of “%(asset)s”") % {"asset": asset}
    return edit_record(
        request,
        FunctionForm,
        Function(study=study, asset=asset),
        title=title,
        back_url=asset.get_absolute_url(),
    )


@study_view(read=Role.EDITOR)
def edit_function(request: HttpRequest, study: Study, pk: int) -> HttpResponse:
    function = get_object_or_404(Function, study=study, pk=pk)
    title = gettext("Function of “%(asset)s”") % {"asset": function.asset}
    delete_url = reverse("assets:delete-function", args=[study.slug, pk])
    return edit_record(
        request,
        FunctionForm,
        function,
        title=title,
        back_url=function.get_absolute_url(),
        delete_url=delete_url,
    )


@study_view(read=Role.EDITOR)
def delete_function(request: HttpRequest, study: Study, pk: int) -> HttpResponse:
    function = get_object_or_404(Function, study=study, pk=pk)
    return delete_record(
        request, function, back_url=function.get_absolute_url(), next_url=function.asset.get_absolute_url()
    )


@study_view()
def failure_page(request: HttpRequest, study: Study, pk: int) -> HttpResponse:
    failure = get_object_or_404(
        FunctionalFailure.objects.select_related("function__asset"), study=study, pk=pk
    )
    return render(request, "assets/failure.html", {"failure": failure, "uses": uses_of(failure)})


@study_view(read=Role.EDITOR)
def add_failure(request: HttpRequest, study: Study, pk: int) -> HttpResponse:
    function = get_object_or_404(Function, study=study, pk=pk)
    failure = FunctionalFailure(
        study=study, function=function, code=str(FunctionalFailure.last_number(study) + 1)
    )
    title = gettext("New functional failure of “%(function)s”") % {"function": function}
    return edit_record(
        request, FunctionalFailureForm, failure, title=title, back_url=function.get_absolute_url()
    )


@study_view(read=Role.EDITOR)
def edit_failure(request: HttpRequest, study: Study, pk: int) -> HttpResponse:
    failure = get_object_or_404(FunctionalFailure, study=study, pk=pk)
    delete_url = reverse("assets:delete-failure", args=[study.slug, pk])
    return edit_record(
        request,
        FunctionalFailureForm,
        failure,
        title=str(failure),
        back_url=failure.get_absolute_url(),
        delete_url=delete_url,
    )


@study_view(read=Role.EDITOR)
def delete_failure(request: HttpRequest, study: Study, pk: int) -> HttpResponse:
    failure = get_object_or_404(FunctionalFailure, study=study, pk=pk)
    return delete_record(
        request, failure, back_url=failure.get_absolute_url(), next_url=failure.function.get_absolute_url()
    )
