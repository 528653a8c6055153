from django.urls import URLPattern, path

from apps.grids.routes import page_routes
from apps.jobs.kinds import JobKind
from apps.strategies.analyses import COMPARISON, KINDS
from apps.strategies.grids import StrategyGrid
from apps.strategies.views import experiments, strategies


def _routes(folder: str, kind: JobKind) -> list[URLPattern]:
    name, prefix, given = kind.model._meta.model_name, f"strategies/{folder}/<int:pk>/", {"kind": kind}
    routes = [
        path(prefix, experiments.result, given, name),
        path(f"{prefix}edit/", experiments.edit, given, f"edit-{name}"),
    ]
    if kind is COMPARISON:
        return routes
    return [
        *routes,
        path(f"strategies/<int:pk>/{folder}/new/", experiments.add, given, f"add-{name}"),
        path(f"{prefix}delete/", experiments.delete, given, f"delete-{name}"),
        path(f"{prefix}keep-best/", experiments.keep, given, f"keep-{name}"),
    ]


urlpatterns = [
    path("strategies/", strategies.index, name="index"),
    path("strategies/table/", strategies.table, name="table"),
    *page_routes("strategies/", StrategyGrid),
    path("strategies/new/", strategies.add, name="add"),
    path("strategies/new/<int:component>/", strategies.add, name="add"),
    path("strategies/for-component/<int:pk>/", strategies.for_component, name="for-component"),
    path("strategies/for-task/<int:pk>/", strategies.for_task, name="for-task"),
    path("strategies/<int:pk>/open-as-net/", strategies.as_net, name="open-as-net"),
    path("strategies/<int:pk>/", strategies.strategy_page, name="strategy"),
    path("strategies/<int:like>/alternative/", strategies.add, name="alternative"),
    path("strategies/<int:pk>/edit/", strategies.edit, name="edit"),
    path("strategies/<int:pk>/delete/", strategies.delete, name="delete"),
    *(route for folder, kind in KINDS.items() for route in _routes(folder, kind)),
]
