from django import forms
from django.http import Http404, HttpRequest, HttpResponse, HttpResponseBase
from django.shortcuts import get_object_or_404, render
from django.views.decorators.http import require_POST

from apps.jobs.kinds import KINDS
from apps.jobs.lifecycle import LARGEST_SEED, random_seed
from apps.jobs.models import Job
from apps.jobs.permissions import cancel_as, start_as
from apps.problems import Problem
from apps.studies.access import back, study_view
from apps.studies.models import Role, Study


class StartForm(forms.Form):
    seed = forms.IntegerField(required=False, min_value=0, max_value=LARGEST_SEED)


@study_view(write=Role.VIEWER, atomic=False)
@require_POST
def start(request: HttpRequest, study: Study, kind: str, pk: int) -> HttpResponseBase:
    if kind not in KINDS:
        raise Http404
    subject = get_object_or_404(KINDS[kind].model, study=study, pk=pk)
    form = StartForm(request.POST)
    if not form.is_valid():
        raise Problem("The seed must be a whole number from 0 to %(largest)s.", largest=LARGEST_SEED)
    # An emptied box reads "random". A button without the box keeps the last seed.
    seed = random_seed() if request.POST.get("seed") == "" else form.cleaned_data["seed"]
    start_as(request, KINDS[kind], subject, seed)
    return back(request, study.get_absolute_url())


@study_view(write=Role.VIEWER)
@require_POST
def cancel(request: HttpRequest, study: Study, pk: int) -> HttpResponseBase:
    cancel_as(request, get_object_or_404(Job, study=study, pk=pk))
    return back(request, study.get_absolute_url())


@study_view()
def progress(request: HttpRequest, study: Study, pk: int) -> HttpResponse:
    """Polled by the progress bar. Once the job has ended, static/site/site.js reloads the page."""
    job = Job.objects.filter(study=study, pk=pk).defer("input_json", "result_json").first()
    if job and job.is_pending:
        return render(request, "jobs/progress.html", {"job": job})
    response = render(request, "jobs/ended.html")
    response["HX-Trigger"] = "job-ended"
    return response
