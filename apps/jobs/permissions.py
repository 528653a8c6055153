"""Starting and cancelling on a user's behalf. Editors may; so may anyone on an example, within bounds."""

from typing import Any

from django.core.exceptions import PermissionDenied
from django.utils.translation import gettext

from apps.jobs import lifecycle
from apps.jobs.kinds import JobKind
from apps.jobs.models import Job
from apps.studies.access import access_of
from apps.studies.models import StudyData


def start_as(request: Any, kind: JobKind, subject: StudyData, seed: int | None = None) -> Job:
    access = access_of(request)
    if not access.can_compute:
        raise PermissionDenied(gettext("A viewer cannot start an analysis."))
    if seed is not None and not access.can_edit:
        raise PermissionDenied(gettext("An example's seed is fixed. Copy the example to choose one."))
    return lifecycle.start_job(kind, subject, request.user, seed)


def may_cancel(request: Any, job: Job) -> bool:
    access = access_of(request)
    return access.can_edit or (access.can_compute and job.created_by_id == request.user.pk)


def cancel_as(request: Any, job: Job) -> None:
    if not may_cancel(request, job):
        raise PermissionDenied(gettext("You may not cancel this job."))
    lifecycle.cancel(job.pk)
