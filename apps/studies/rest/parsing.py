from typing import Any

from django.conf import settings
from django.utils.translation import gettext
from rest_framework import parsers
from rest_framework.exceptions import ParseError

from apps.problems import Problem
from apps.studies.wording import explain
from apps.tables.engine import parse_json


class JSONParser(parsers.JSONParser):
    """Refuses a body that is too large or too deep, a repeated key, and any number that is not finite."""

    def parse(self, stream: Any, media_type: str | None = None, parser_context: Any = None) -> Any:
        length = parser_context["request"].META.get("CONTENT_LENGTH") or 0
        if int(length) > settings.DATA_UPLOAD_MAX_MEMORY_SIZE:
            raise ParseError(gettext("The request is larger than 20 MB."))
        try:
            return parse_json(stream.read().decode("utf-8-sig"), unique_keys=True)
        except UnicodeDecodeError:
            raise ParseError(gettext("Send the JSON as UTF-8.")) from None
        except Problem as problem:
            raise ParseError(explain(problem)) from None
