from django.urls import path

from apps.reports.views import handing_over, manual, story

site_urlpatterns = [
    path("import-study/", handing_over.import_study, name="import-study"),
    path("help/", manual.help_page, name="help"),
    path("help/<slug:name>", manual.help_page, name="help"),
    path("help/images/<str:name>", manual.help_file, {"folder": "images"}, name="help-image"),
    path("help/examples/<str:name>", manual.help_file, {"folder": "examples"}, name="help-example"),
]

urlpatterns = [
    path("", story.overview, name="overview"),
    path("step-states/", story.step_states, name="step-states"),
    path("recompute/", story.recompute, name="recompute"),
    path("search/", story.search_page, name="search"),
    path("reasons/", story.reasons, name="reasons"),
    path("reasons/modes/<int:pk>/", story.mode_reasons, name="mode-reasons"),
    path("reasons/components/<int:pk>/", story.component_reasons, name="component-reasons"),
    path("report/", handing_over.hand_over, name="hand-over"),
    path("report/read/", handing_over.read_report, name="read-report"),
    path("copy/", handing_over.copy, name="copy"),
]
