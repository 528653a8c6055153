from django.urls import path

from apps.fmeca.grids import ModeGrid
from apps.fmeca.views import revisions, tasks, worksheets
from apps.grids.routes import page_routes

urlpatterns = [
    path("worksheets/", worksheets.index, name="index"),
    path("worksheets/new/", worksheets.settings, name="add"),
    path("worksheets/<int:pk>/", worksheets.grid, name="worksheet"),
    path("worksheets/<int:pk>/settings/", worksheets.settings, name="settings"),
    path("worksheets/<int:pk>/delete/", worksheets.delete, name="delete"),
    path("worksheets/<int:pk>/risk/", worksheets.result, {"tab": "risk"}, name="risk"),
    path("worksheets/<int:pk>/tasks/", worksheets.result, {"tab": "coverage"}, name="coverage"),
    path("worksheets/<int:pk>/matrix/", worksheets.matrix, name="matrix"),
    path("worksheets/<int:pk>/key-components/", worksheets.key_components, name="key-components"),
    path("worksheets/<int:pk>/link-items/", worksheets.link_items, name="link-items"),
    path("worksheets/<int:pk>/link-items/<int:mode>/", worksheets.link_items, name="link-item"),
    path("worksheets/<int:pk>/workbook/", worksheets.workbook, name="workbook"),
    path("worksheets/<int:pk>/print/", revisions.print_today, name="print"),
    path("worksheets/<int:pk>/revisions/", revisions.index, name="revisions"),
    *page_routes("worksheets/<int:parent>/modes/", ModeGrid),
    path("worksheet-revisions/<int:pk>/", revisions.comparison, name="revision"),
    path("worksheet-revisions/<int:pk>/print/", revisions.print_revision, name="revision-print"),
    path("worksheet-revisions/<int:pk>/workbook/", revisions.workbook, name="revision-workbook"),
    path("failure-modes/<int:pk>/", tasks.mode, name="mode"),
    path("failure-modes/<int:pk>/next/", tasks.next_undecided, name="next"),
    path("failure-modes/<int:pk>/task/", tasks.task, name="task"),
    path("failure-modes/<int:pk>/task/delete/", tasks.delete_task, name="delete-task"),
]
