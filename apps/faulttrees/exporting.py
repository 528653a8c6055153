from django.http import Http404, HttpResponse

from apps.faulttrees.models import FaultTree
from apps.faulttrees.open_psa import export_file
from apps.faulttrees.resolving import Library
from apps.faulttrees.table_form import export_table
from apps.studies.downloads import download
from apps.studies.models import Study

EXTENSIONS = ("xml", "csv", "xlsx")


def export(study: Study, tree: FaultTree | None, extension: str) -> tuple[HttpResponse, list[str]]:
    """One tree, or with None all of them, as a download; and remarks on it."""
    if extension not in EXTENSIONS:
        raise Http404
    library = Library(study)
    trees, name = ([tree], tree.code) if tree else (library.trees, f"{study.name} fault trees")
    if extension != "xml":
        return export_table(library, trees, name, extension), []
    content, notes = export_file(library, trees)
    return download(content, name, extension), notes
