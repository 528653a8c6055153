"""Studies

Start here: add a study, and put the `slug` of the reply in every other address.
"""

from typing import Any

from django.db.models import QuerySet
from django.urls import path
from rest_framework import generics, mixins
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.routers import SimpleRouter

from apps.studies import serializers
from apps.studies.access import access_of, visible_studies
from apps.studies.history import StudyHistory
from apps.studies.members import remove_member, set_member
from apps.studies.models import Membership, Role, Study
from apps.studies.rest.views import ApiView, StudyScoped, StudyViewSet


class StudyList(ApiView, generics.ListCreateAPIView):
    """The list holds those that you are a member of, and the examples. You own a study that you add."""

    queryset = Study.objects.none()
    serializer_class = serializers.StudySerializer

    def get_queryset(self) -> QuerySet[Study]:
        return visible_studies(self.request.user)


class StudyDetail(StudyScoped, generics.RetrieveUpdateDestroyAPIView):
    queryset = Study.objects.none()
    serializer_class = serializers.StudySerializer
    write_role = Role.OWNER

    def get_object(self) -> Study:
        return self.study


class MemberViewSet(StudyViewSet, mixins.ListModelMixin, mixins.CreateModelMixin, mixins.DestroyModelMixin):
    """Adding a username that is already a member changes their role."""

    queryset = Membership.objects.select_related("user")
    serializer_class = serializers.MemberSerializer
    write_role = Role.OWNER

    def perform_create(self, serializer: Any) -> None:
        data = serializer.validated_data
        serializer.instance = set_member(self.study, data["user"]["username"], data["role"])

    def perform_destroy(self, instance: Membership) -> None:
        remove_member(instance)


class HistoryList(StudyScoped, generics.ListAPIView):
    queryset = Study.objects.none()
    serializer_class = serializers.ChangeSerializer

    def list(self, request: Request, *args: Any, **route: Any) -> Response:
        """List who changed what, and when, newest first"""
        return super().list(request, *args, **route)

    def filter_queryset(self, queryset: Any) -> Any:
        return StudyHistory(self.study, access_of(self.request).can_edit)


router = SimpleRouter()
router.register("members", MemberViewSet, "member")

site_urlpatterns = [path("studies/", StudyList.as_view(), name="study-list")]
urlpatterns = [
    path("", StudyDetail.as_view(), name="study-detail"),
    path("history/", HistoryList.as_view(), name="history"),
    *router.urls,
]
