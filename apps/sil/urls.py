from django.urls import path

from apps.grids.routes import page_routes
from apps.sil import views
from apps.sil.grids import BarrierGrid, HazardGrid, SystemRateGrid

urlpatterns = [
    path("sil/", views.allocation, name="allocation"),
    path("sil/policy/", views.policy, name="policy"),
    path("sil/hazards/new/", views.edit_hazard, name="new-hazard"),
    path("sil/hazards/<int:pk>/", views.hazard, name="hazard"),
    path("sil/hazards/<int:pk>/edit/", views.edit_hazard, name="edit-hazard"),
    path("sil/hazards/<int:pk>/delete/", views.delete_hazard, name="delete-hazard"),
    path("sil/hazards/<int:hazard>/barriers/new/", views.edit_barrier, name="new-barrier"),
    path("sil/hazards/<int:hazard>/barriers/<int:pk>/", views.edit_barrier, name="edit-barrier"),
    path("sil/barriers/<int:pk>/delete/", views.delete_barrier, name="delete-barrier"),
]
for grid in (HazardGrid, BarrierGrid, SystemRateGrid):
    urlpatterns.append(path(f"sil/{grid.name}/", views.table, {"declaration": grid}, grid.name))
    urlpatterns += page_routes(f"sil/{grid.name}/", grid)
