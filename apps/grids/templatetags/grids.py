from contextlib import suppress
from typing import Any

from django import template
from django.urls import NoReverseMatch

from apps.grids.grid import Grid

register = template.Library()


@register.inclusion_tag("grids/grid.html", takes_context=True, name="grid")
def show_grid(context: template.Context, grid: Grid, height: str = "") -> dict[str, Any]:
    can_edit = context["access"].can_edit and not grid.locked()
    shown = {"grid": grid, "height": height, "can_edit": can_edit, "can_add": can_edit and grid.allows_adding}
    with suppress(NoReverseMatch):  # A grid without `page_routes` has no Import button.
        shown["import_url"] = grid.import_url
    return shown
