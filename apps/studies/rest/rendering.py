from typing import Any

from rest_framework import renderers


class _Escaping(renderers.JSONRenderer):
    ensure_ascii = True


class JSONRenderer(renderers.JSONRenderer):
    """A message may quote half of a surrogate pair from the request, which only an escape can carry."""

    def render(self, *arguments: Any, **options: Any) -> bytes:
        try:
            return super().render(*arguments, **options)
        except UnicodeEncodeError:
            return _Escaping().render(*arguments, **options)
