from django.urls import path

from apps.assets import views
from apps.assets.grids import AssetGrid, FailureGrid, FunctionGrid
from apps.grids.routes import page_routes

urlpatterns = [
    path("assets/", views.tree, name="tree"),
    path("assets/table/", views.table, {"declaration": AssetGrid}, name="table"),
    path("assets/new/", views.add_asset, name="add"),
    path("assets/<int:under>/new/", views.add_asset, name="add"),
    path("assets/<int:pk>/", views.asset_page, name="asset"),
    path("assets/<int:pk>/edit/", views.edit_asset, name="edit"),
    path("assets/<int:pk>/delete/", views.delete_asset, name="delete"),
    *page_routes("assets/", AssetGrid),
    path("functions/", views.table, {"declaration": FunctionGrid}, name="functions"),
    path("assets/<int:pk>/functions/new/", views.add_function, name="add-function"),
    path("functions/<int:pk>/edit/", views.edit_function, name="edit-function"),
    path("functions/<int:pk>/delete/", views.delete_function, name="delete-function"),
    *page_routes("functions/", FunctionGrid),
    path("functional-failures/", views.table, {"declaration": FailureGrid}, name="failures"),
    path("functions/<int:pk>/failures/new/", views.add_failure, name="add-failure"),
    path("functional-failures/<int:pk>/", views.failure_page, name="failure"),
    path("functional-failures/<int:pk>/edit/", views.edit_failure, name="edit-failure"),
    path("functional-failures/<int:pk>/delete/", views.delete_failure, name="delete-failure"),
    *page_routes("functional-failures/", FailureGrid),
]
