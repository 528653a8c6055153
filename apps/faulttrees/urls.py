from django.urls import path

from apps.faulttrees.table_form import TreeImporter
from apps.faulttrees.views import block_diagrams, exchange, trees
from apps.grids.routes import page_routes

urlpatterns = [
    path("fault-trees/", trees.index, name="index"),
    path("fault-trees/new/", trees.add, name="add"),
    path("fault-trees/for-failure/<int:pk>/", trees.start, name="start"),
    *page_routes("fault-trees/", TreeImporter),
    path("fault-trees/import-open-psa/", exchange.import_open_psa, name="import_open_psa"),
    path("fault-trees/export/<slug:extension>/", exchange.export_trees, name="export_all"),
    path("fault-trees/<int:pk>/", trees.editor, name="editor"),
    path("fault-trees/<int:pk>/settings/", trees.settings, name="settings"),
    path("fault-trees/<int:pk>/delete/", trees.delete, name="delete"),
    path("fault-trees/<int:pk>/analyse/", trees.analyse, name="analyse"),
    path("fault-trees/<int:pk>/results/", trees.results, name="results"),
    path("fault-trees/<int:pk>/results/<slug:part>/", trees.results, name="results"),
    path("fault-trees/<int:pk>/key-components/", trees.choose_key_components, name="key_components"),
    path("fault-trees/<int:pk>/export/<slug:extension>/", exchange.export_trees, name="export"),
    path("block-diagrams/", block_diagrams.index, name="block_diagrams"),
    path("block-diagrams/for-function/<int:pk>/", block_diagrams.start, name="start_block_diagram"),
    path("block-diagrams/<int:pk>/", block_diagrams.editor, name="block_diagram"),
    path("block-diagrams/<int:pk>/delete/", block_diagrams.delete, name="delete_block_diagram"),
]
