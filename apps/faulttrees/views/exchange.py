"""The pages for Open-PSA files and for exports. Tables come in through the shared import wizard."""

from django.contrib import messages
from django.http import HttpRequest, HttpResponseBase
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils.translation import gettext, ngettext

from apps.faulttrees import open_psa
from apps.faulttrees.exporting import export
from apps.faulttrees.forms import MefForm
from apps.faulttrees.starting import a_year
from apps.faulttrees.views.trees import tree_in
from apps.problems import Problem
from apps.studies.access import back, study_view
from apps.studies.models import Role, Study
from apps.studies.wording import explain

MOST_NOTES = 20


@study_view(read=Role.EDITOR, atomic=False)
def import_open_psa(request: HttpRequest, study: Study) -> HttpResponseBase:
    posted = request.method == "POST"
    form = MefForm(
        request.POST if posted else None,
        request.FILES if posted else None,
        initial={"mission_time": a_year(study)},
    )
    form.fields["mission_time"].label = f"{form.fields['mission_time'].label} ({study.time_symbol})"
    index_url = reverse("faulttrees:index", args=[study.slug])
    if form.is_valid():
        try:
            imported = open_psa.import_files(
                study, form.cleaned_data["uploads"], form.cleaned_data["mission_time"]
            )
        except Problem as problem:
            form.add_error("uploads", explain(problem))
        else:
            count = len(imported.trees)
            messages.success(
                request,
                ngettext("Imported %(count)s tree.", "Imported %(count)s trees.", count) % {"count": count},
            )
            for note in imported.notes[:MOST_NOTES]:
                messages.warning(request, note)
            if len(imported.notes) > MOST_NOTES:
                messages.warning(request, gettext("There are more remarks in the tree's notes."))
            return redirect(imported.trees[0] if count == 1 else index_url)
    page = {
        "title": gettext("Import Open-PSA files"),
        "introduction": gettext(
            "Each top event becomes a tree, with its parameters, expressions and common-cause groups. "
            "Whatever cannot be used is named afterwards. The format has no mission time, so give one here."
        ),
        "form": form,
        "submit_label": gettext("Import"),
        "back_url": index_url,
    }
    return render(request, "studies/edit_record.html", page)


@study_view()
def export_trees(
    request: HttpRequest, study: Study, extension: str, pk: int | None = None
) -> HttpResponseBase:
    try:
        response, notes = export(study, tree_in(study, pk) if pk else None, extension)
    except Problem as problem:
        messages.error(request, explain(problem))
        return back(request, reverse("faulttrees:index", args=[study.slug]))
    for note in notes[:MOST_NOTES]:
        messages.warning(request, note)
    return response
