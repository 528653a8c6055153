from django.utils.translation import gettext
from rest_framework.exceptions import ValidationError
from rest_framework.pagination import PageNumberPagination
from rest_framework.request import Request


class Pages(PageNumberPagination):
    page_size = 100
    page_size_query_param = "page_size"
    max_page_size = 5000
    page_query_description = "From 1."
    page_size_query_description = "100 by default, and at most 5,000."

    def get_page_size(self, request: Request) -> int | None:
        asked = request.query_params.get("page_size", "1")
        if not (asked.isdecimal() and len(asked) < 20 and int(asked) > 0):
            raise ValidationError({"page_size": [gettext("Give a whole number above 0.")]})
        return super().get_page_size(request)
