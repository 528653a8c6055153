"""Tags and filters that every template has without loading them."""

import json
from typing import Any

from django import template
from django.utils.html import format_html_join
from django.utils.safestring import SafeString

from apps.studies import cells, charts, outlining, registry, wording
from apps.studies.blocks import Drawing
from apps.studies.models import StudyData

register = template.Library()
register.filter("number", wording.format_number)
register.filter("estimate", wording.format_estimate)
register.filter("explain", wording.explain)
register.filter("join_names", wording.join_names)
register.filter("lay_out", cells.lay_out)
register.filter("outlined", outlining.outlined)


@register.filter
def chart_json(figure: Any) -> str:
    return json.dumps(charts.to_browser(figure), separators=(",", ":"))


@register.simple_tag(takes_context=True)
def show(context: template.Context, blocks: Any) -> SafeString:
    """Renders a block or a section from `apps.studies.blocks`, or a list of them."""

    def render(block: Any) -> tuple[str]:
        assert context.template is not None
        with context.push(block.context if isinstance(block, Drawing) else {"part": block}):
            return (context.template.engine.get_template(block.template).render(context),)

    listed = blocks if isinstance(blocks, list | tuple) else [blocks] if blocks else []
    return format_html_join("\n", "{}", map(render, listed))


@register.inclusion_tag("studies/record_actions.html", takes_context=True)
def record_actions(context: template.Context, record: StudyData) -> dict[str, Any]:
    """The buttons that higher apps have registered for this record."""
    actions = [
        action for action in registry.actions_for(record) if action.is_link or context["access"].can_edit
    ]
    return {"actions": [(action, action.url(record)) for action in actions]}
