from django.urls import path
from django.views.static import serve

from apps.reports import manual, views

site_urlpatterns = [
    path("help/", views.help_page, name="help"),
    path("help/<slug:name>", views.help_page, name="help"),
    path("help/images/<str:path>", serve, {"document_root": manual.FOLDER / "images"}, name="help-image"),
]

urlpatterns = [
    path("", views.overview, name="overview"),
    path("copy/", views.copy, name="copy"),
]
