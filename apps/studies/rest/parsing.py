from typing import Any

from django.conf import settings
from django.utils.translation import gettext
from rest_framework import parsers
from rest_framework.exceptions import ParseError

MOST_NESTING = 100


def _nesting(value: Any) -> int:
    depth, level = 0, [value]
    while level := [item for item in level if isinstance(item, dict | list)]:
        depth += 1
        level = [child for item in level for child in (item.values() if isinstance(item, dict) else item)]
    return depth


class JSONParser(parsers.JSONParser):
    """Refuses a body that is too large, or so deep that code which walks it would overflow the stack."""

    def parse(self, stream: Any, media_type: str | None = None, parser_context: Any = None) -> Any:
        length = parser_context["request"].META.get("CONTENT_LENGTH") or 0
        if int(length) > settings.DATA_UPLOAD_MAX_MEMORY_SIZE:
            raise ParseError(gettext("The request is larger than 20 MB."))
        too_deep = ParseError(
            gettext("The JSON nests more than %(limit)s levels deep.") % {"limit": MOST_NESTING}
        )
        try:
            data = super().parse(stream, media_type, parser_context)
        except RecursionError:
            raise too_deep from None
        if _nesting(data) > MOST_NESTING:
            raise too_deep
        return data
