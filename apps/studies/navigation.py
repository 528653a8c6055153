"""What the frame of every page needs: the study, the user's access to it, and the side bar."""

from typing import Any

from django.http import HttpRequest

from apps.studies import registry
from rcm_site import __version__


def page_context(request: HttpRequest) -> dict[str, Any]:
    context: dict[str, Any] = {"product_version": __version__}
    if access := getattr(request, "access", None):
        steps = registry.steps()
        namespace = request.resolver_match.namespace if request.resolver_match else ""
        current = next((step for step in steps if step.url_name.startswith(f"{namespace}:")), None)
        context |= {"access": access, "study": access.study, "steps": steps, "current_step": current}
    return context
