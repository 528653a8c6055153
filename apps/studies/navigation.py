"""What the frame of every page needs: the study, the user's access to it, the side bar and the help link."""

from typing import Any

from django.http import HttpRequest
from django.urls import reverse

from apps.studies import registry
from rcm_site import __version__

#: The manual's page and section, for the pages that belong to no step.
HELP_TOPICS = {
    "studies": "tutorial",
    "new-study": "running#studies",
    "import-study": "archive",
    "tokens": "api#tokens",
    **dict.fromkeys(("first-account", "sign-in", "users"), "running#accounts"),
    **dict.fromkeys(("change-password", "set-password", "forgotten-password"), "running#accounts"),
    **dict.fromkeys(("studies:settings", "studies:delete", "studies:members"), "running#studies"),
    **dict.fromkeys(("studies:history", "reports:copy"), "running#studies"),
    **dict.fromkeys(("reports:overview", "reports:search", "reports:reasons"), "overview"),
    **dict.fromkeys(("reports:mode-reasons", "reports:component-reasons"), "overview"),
    "reports:hand-over": "overview#the-report",
}


def step_of(view_name: str) -> registry.Step | None:
    namespace = view_name.rpartition(":")[0]
    return next((step for step in registry.steps() if step.url_name.startswith(f"{namespace}:")), None)


def help_url(view_name: str) -> str:
    if step := step_of(view_name):
        topic = step.help_topics.get(view_name.partition(":")[2], step.help_page)
    elif not (topic := HELP_TOPICS.get(view_name, "")):
        return reverse("help")
    page, mark, section = topic.partition("#")
    return reverse("help", args=[page]) + mark + section


def page_context(request: HttpRequest) -> dict[str, Any]:
    view_name = request.resolver_match.view_name if request.resolver_match else ""
    context: dict[str, Any] = {"product_version": __version__, "help_url": help_url(view_name)}
    if access := getattr(request, "access", None):
        context |= {"access": access, "study": access.study}
        context |= {"steps": registry.steps(), "current_step": step_of(view_name)}
    return context
