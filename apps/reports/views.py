from django.contrib import messages
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.utils.translation import gettext

from apps.reports import manual
from apps.reports.forms import CopyForm
from apps.reports.snapshot import copy_study
from apps.studies.access import study_view
from apps.studies.models import Role, Study
from apps.studies.registry import steps


@study_view()
def overview(request: HttpRequest, study: Study) -> HttpResponse:
    return render(
        request, "reports/overview.html", {"states": [(step, step.state(study)) for step in steps()]}
    )


@study_view(write=Role.VIEWER)
def copy(request: HttpRequest, study: Study) -> HttpResponse:
    form = CopyForm(
        request.POST or None, initial={"name": (gettext("Copy of %(name)s") % {"name": study.name})[:200]}
    )
    if form.is_valid():
        copied = copy_study(study, request.user, form.cleaned_data["name"])
        messages.success(request, gettext("This is your own copy. You can change anything in it."))
        return redirect(copied)
    page = {"form": form, "title": gettext("Copy this study"), "back_url": study.get_absolute_url()}
    return render(request, "studies/edit_record.html", page | {"submit_label": gettext("Copy")})


def help_page(request: HttpRequest, name: str = "running") -> HttpResponse:
    titles = manual.titles()
    if name not in titles:
        raise Http404
    page = {"titles": titles, "name": name, "title": titles[name], "body": manual.as_html(name)}
    return render(request, "reports/help.html", page)
