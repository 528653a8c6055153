"""Columns by which a file can give rates and times in other units than the study's."""

from django.utils.translation import gettext_lazy as _

from apps.grids.columns import Column
from apps.studies.blocks import Words
from apps.studies.models.study import HOURS_PER_UNIT

DAY, WEEK, YEAR = (HOURS_PER_UNIT[unit] for unit in ("day", "week", "year"))


def _tidy(number: float) -> float:
    """3.31 per million hours is 3.31e-06 per hour, without the division's last stray digit."""
    return float(f"{number:.15g}")


def _rate(name: str, label: Words, hours: float, *units: str) -> Column:
    aliases = [
        f"{word} {unit}" for unit in units for word in ("", "failure rate", "failures", "rate", "lambda", "λ")
    ]
    return Column(
        name,
        label,
        "number",
        aliases=[alias for alias in aliases if len(alias.strip()) > 2],
        stands_for="failure_rate",
        convert=lambda rate, study: _tidy(rate * study.hours_per_unit / hours),
    )


def time_in_other_unit(name: str, label: Words, hours: float, stands_for: str, *words: str) -> Column:
    units = {
        1: ["h", "hrs", "hours", "小時"],
        DAY: ["d", "days", "天"],
        WEEK: ["wk", "weeks", "週"],
        YEAR: ["yr", "years", "年"],
    }[int(hours)]
    return Column(
        name,
        label,
        "number",
        aliases=[f"{word} {unit}" for word in words for unit in units],
        stands_for=stands_for,
        convert=lambda time, study: _tidy(time * hours / study.hours_per_unit),
    )


IN_OTHER_UNITS = [
    _rate(
        "per_million_hours",
        _("failures per million hours"),
        1e6,
        "per million hours",
        "per million h",
        "FPMH",
        "per 1e6 h",
        "per 1e6 hours",
        "per 10^6 h",
        "per 10^6 hours",
    ),
    _rate("per_billion_hours", _("failures per billion hours (FIT)"), 1e9, "FIT", "per 1e9 h", "per 10^9 h"),
    _rate("per_hour", _("failures per hour"), 1, "per hour", "per h", "1/h"),
    _rate("per_year", _("failures per year"), YEAR, "per year", "per yr", "1/yr"),
    time_in_other_unit("mtbf_hours", _("MTBF in hours"), 1, "mtbf", "MTBF", "MTTF"),
    time_in_other_unit("mtbf_days", _("MTBF in days"), DAY, "mtbf", "MTBF", "MTTF"),
    time_in_other_unit("mtbf_years", _("MTBF in years"), YEAR, "mtbf", "MTBF", "MTTF"),
    time_in_other_unit("scale_hours", _("scale in hours"), 1, "scale", "scale", "Weibull scale"),
    time_in_other_unit(
        "repair_hours",
        _("mean repair time in hours"),
        1,
        "repair_time",
        "MTTR",
        "repair time",
        "mean repair time",
    ),
    time_in_other_unit("lead_days", _("lead time in days"), DAY, "lead_time", "lead time"),
    time_in_other_unit("lead_weeks", _("lead time in weeks"), WEEK, "lead_time", "lead time"),
]
