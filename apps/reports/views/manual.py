"""The manual, which needs no account."""

from django.http import FileResponse, Http404, HttpRequest, HttpResponse
from django.shortcuts import render
from django.views.decorators.http import require_safe

from apps.reports import manual


def help_page(request: HttpRequest, name: str = "running") -> HttpResponse:
    titles = manual.titles()
    if name not in titles:
        raise Http404
    contents = {part: {each: titles[each] for each in names} for part, names in manual.PARTS.items()}
    page = {"contents": contents, "name": name, "title": titles[name], "body": manual.as_html(name)}
    return render(request, "reports/help.html", page)


@require_safe
def help_file(request: HttpRequest, folder: str, name: str) -> FileResponse:
    """A screenshot, or a sample file to save."""
    files = {path.name: path for path in (manual.FOLDER / folder).glob("*") if path.is_file()}
    if name not in files:
        raise Http404
    return FileResponse(files[name].open("rb"), as_attachment=folder == "examples")
