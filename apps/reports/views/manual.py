from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import render

from apps.reports import manual


def help_page(request: HttpRequest, name: str = "running") -> HttpResponse:
    titles = manual.titles()
    if name not in titles:
        raise Http404
    page = {"titles": titles, "name": name, "title": titles[name], "body": manual.as_html(name)}
    return render(request, "reports/help.html", page)
