from django.urls import path

from apps.petrinets import views

urlpatterns = [
    path("petri-nets/", views.net_list, name="list"),
    path("petri-nets/new/<slug:key>/", views.start_from, name="start"),
    path("petri-nets/import/", views.import_net, name="import"),
    path("petri-nets/<int:pk>/", views.editor, name="net"),
    path("petri-nets/<int:pk>/edit/", views.edit_net, name="edit"),
    path("petri-nets/<int:pk>/copy/", views.copy_net, name="copy"),
    path("petri-nets/<int:pk>/delete/", views.delete_net, name="delete"),
    path("petri-nets/<int:pk>/pnml/", views.export_net, name="export"),
    path("petri-nets/<int:pk>/analyse/<slug:method>/", views.add_analysis, name="add-analysis"),
    path("petri-nets/analyses/<int:pk>/", views.analysis_page, name="analysis"),
    path("petri-nets/analyses/<int:pk>/edit/", views.edit_analysis, name="edit-analysis"),
    path("petri-nets/analyses/<int:pk>/delete/", views.delete_analysis, name="delete-analysis"),
]
