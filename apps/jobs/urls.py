from django.urls import path

from apps.jobs import views

urlpatterns = [
    path("jobs/start/<str:kind>/<int:pk>/", views.start, name="start"),
    path("jobs/<int:pk>/cancel/", views.cancel, name="cancel"),
    path("jobs/<int:pk>/progress/", views.progress, name="progress"),
]
