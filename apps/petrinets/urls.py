from django.urls import path

from apps.petrinets.views import analyses, nets

urlpatterns = [
    path("petri-nets/", nets.index, name="index"),
    path("petri-nets/new/<slug:key>/", nets.start, name="start"),
    path("petri-nets/import/", nets.import_net, name="import"),
    path("petri-nets/<int:pk>/", nets.editor, name="net"),
    path("petri-nets/<int:pk>/edit/", nets.edit, name="edit"),
    path("petri-nets/<int:pk>/copy/", nets.copy, name="copy"),
    path("petri-nets/<int:pk>/delete/", nets.delete, name="delete"),
    path("petri-nets/<int:pk>/export/pnml/", nets.export, name="export"),
    path("petri-nets/<int:pk>/analyse/<slug:method>/", analyses.add, name="add-analysis"),
    path("petri-nets/analyses/<int:pk>/", analyses.result, name="analysis"),
    path("petri-nets/analyses/<int:pk>/edit/", analyses.edit, name="edit-analysis"),
    path("petri-nets/analyses/<int:pk>/delete/", analyses.delete, name="delete-analysis"),
]
