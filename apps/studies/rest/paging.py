from rest_framework.pagination import PageNumberPagination


class Pages(PageNumberPagination):
    page_size = 100
    page_size_query_param = "page_size"
    max_page_size = 5000
    page_query_description = "From 1."
    page_size_query_description = "100 by default, and at most 5,000."
