from django.urls import path

from apps.grids.routes import page_routes
from apps.lifedata import views
from apps.lifedata.grids import RecordGrid

urlpatterns = [
    path("life-data/", views.data_sets, name="list"),
    path("life-data/new/", views.edit, name="add"),
    path("life-data/<int:pk>/", views.fit, name="fit"),
    path("life-data/<int:pk>/records/", views.records, name="records"),
    path("life-data/<int:pk>/edit/", views.edit, name="edit"),
    path("life-data/<int:pk>/delete/", views.delete, name="delete"),
    path("life-data/<int:pk>/adopt/", views.adopt, name="adopt"),
    path("assets/<int:pk>/life-data/", views.of_asset, name="of-asset"),
    *page_routes("life-data/<int:parent>/records/", RecordGrid),
]
