from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from apps.assets.file_units import time_in_other_unit
from apps.grids.columns import Column
from apps.grids.grid import Grid
from apps.plans.models import Check
from apps.studies.models.study import HOURS_PER_UNIT

DAY, WEEK, YEAR = (HOURS_PER_UNIT[unit] for unit in ("day", "week", "year"))
WORDS = ("every", "interval")


class CheckGrid(Grid):
    name = "checks"
    title = _("Calendar")
    help = _("One row for each kind of check: its name, and how often it comes round.")
    empty_text = _("Add the checks at which work can be done, such as Monthly and Yearly.")
    model = Check
    key = ["name"]
    columns = [
        Column("name", aliases=["check name", "visit"], width=240),
        Column("interval", aliases=["period"], width=140),
        Column(
            "per_year",
            _("times a year"),
            "number",
            compute=lambda check: YEAR / check.study.hours_per_unit / check.interval,
            digits=4,
            width=140,
        ),
        time_in_other_unit("every_hours", _("interval in hours"), 1, "interval", *WORDS),
        time_in_other_unit("every_days", _("interval in days"), DAY, "interval", *WORDS),
        time_in_other_unit("every_weeks", _("interval in weeks"), WEEK, "interval", *WORDS),
        time_in_other_unit("every_years", _("interval in years"), YEAR, "interval", *WORDS),
    ]

    def page_url(self) -> str:
        return reverse("plans:calendar", args=[self.study.slug])
