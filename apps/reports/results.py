"""The results document: the latest result of every analysis in a study."""

from typing import Any

from apps.jobs.engine import plain
from apps.jobs.models import Job
from apps.studies.models import Study
from apps.studies.registry import steps
from apps.studies.sharing import sharing_reads
from rcm_site import __version__


@sharing_reads()
def results_document(study: Study) -> dict[str, Any]:
    # Counted first, so that "pending": 0 means that every result below is final.
    pending = Job.objects.filter(study=study, state__in=Job.PENDING).count()
    return {
        "study": study.slug,
        "time_unit": study.time_unit,
        "currency": study.currency,
        "product_version": __version__,
        "pending": pending,
        **{step.key: plain(step.results(study)) for step in steps() if step.results},
    }
