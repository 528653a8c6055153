from django.urls import path

from apps.grids.routes import page_routes
from apps.plans import views
from apps.plans.grids import CheckGrid

urlpatterns = [
    path("plan/", views.start, name="start"),
    path("plans/", views.plans, name="list"),
    path("plans/new/", views.edit, name="add"),
    path("plans/<int:pk>/", views.plan, name="plan"),
    path("plans/<int:pk>/edit/", views.edit, name="edit"),
    path("plans/<int:pk>/delete/", views.delete, name="delete"),
    path("plans/<int:pk>/adopt/", views.adopt, name="adopt"),
    path("adopted-plan/", views.adopted, name="adopted"),
    path("adopted-plan/withdraw/", views.withdraw, name="withdraw"),
    path("checks/", views.calendar, name="calendar"),
    *page_routes("checks/", CheckGrid),
]
