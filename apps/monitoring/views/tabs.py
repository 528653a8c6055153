from typing import Any

from django.http import HttpRequest, HttpResponse
from django.shortcuts import render

from apps.monitoring.alerts import open_alerts
from apps.monitoring.models import RiskFactor
from apps.studies.models import Study

MOST_BANNERS = 3


def tab(request: HttpRequest, study: Study, name: str, page: dict[str, Any]) -> HttpResponse:
    """Open alerts stand above every tab, and all of them on their own."""
    alerts = list(open_alerts(study))
    shown = alerts if name == "alerts" else alerts[:MOST_BANNERS]
    frame = {
        "alerts": shown,
        "more_alerts": len(alerts) - len(shown),
        "has_factors": RiskFactor.objects.filter(study=study).exists(),
    }
    return render(request, f"monitoring/{name}.html", frame | page)
