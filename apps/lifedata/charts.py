from functools import partial
from typing import Any

import numpy as np
from django.utils.translation import gettext

from apps.assets.engine.life import Life
from apps.assets.models import Asset
from apps.lifedata.adopting import fitted_life
from apps.lifedata.engine.analysis import DISTRIBUTIONS
from apps.studies.blocks import Chart
from apps.studies.charts import BLUE, GREEN, ORANGE, new_figure
from apps.studies.wording import format_number

LINES = {
    "weibull": {"color": BLUE},
    "lognormal": {"color": ORANGE, "dash": "dash"},
    "exponential": {"color": GREEN, "dash": "dot"},
}
INK, BAND = "#1d2733", "rgba(107, 119, 133, 0.15)"
PERCENT_TICKS = (1e-4, 0.001, 0.01, 0.1, 0.3, 1, 2, 5, 10, 20, 30, 50, 70, 90, 99, 99.9)


def distribution_name(distribution: str) -> str:
    return (
        gettext("Exponential")
        if distribution == "exponential"
        else str(Asset.Distribution(distribution).label)
    )


def _lives(result: dict[str, Any]) -> dict[str, Life]:
    return {name: life for name in DISTRIBUTIONS if (life := fitted_life(result, name))}


def _method(result: dict[str, Any]) -> str:
    return gettext("Turnbull") if result["survival"]["method"] == "turnbull" else gettext("Kaplan-Meier")


def _on_paper(share: Any) -> list[float]:
    """Weibull paper, on which a Weibull life is a straight line."""
    return np.log(-np.log1p(-np.clip(share, 1e-12, 1 - 1e-12))).tolist()


def _band(figure: Any, name: str, first: tuple[Any, Any], second: tuple[Any, Any]) -> None:
    x, y = ([*one, *other[::-1]] for one, other in zip(first, second, strict=True))
    figure.add_scatter(
        x=x, y=y, name=name, mode="lines", fill="toself", fillcolor=BAND, line_width=0, hoverinfo="skip"
    )


def _probability_figure(result: dict[str, Any], unit: str) -> Any:
    curve, lives, best = result["survival"], _lives(result), result["best"]
    # Where every part entered late, the curve says nothing of the ages before: the best fit fills them in.
    reached = 1 - float(lives[best].failed_by(curve["from_age"]))
    before = np.array(curve["before"])
    middles = (before + curve["surviving"]) / 2 if curve["method"] == "kaplan_meier" else curve["surviving"]
    shares = 1 - reached * np.array(middles)
    shown = (before > 0) & (shares < 1)
    ages, shares = np.array(curve["ages"])[shown], shares[shown]
    figure = new_figure(gettext("Age (%(unit)s)") % {"unit": unit}, gettext("Failed (%)"), 440)
    band = result[best]["line"]
    heights = _on_paper([point["share"] for point in band])
    sides = [([point[side] for point in band], heights) for side in ("low", "high")]
    _band(figure, gettext("95%% band of the %(name)s fit") % {"name": distribution_name(best)}, *sides)
    span = np.geomspace(min(curve["ages"], default=result["oldest"]) / 2, result["oldest"] * 2, 80)
    lines = [(distribution_name(name), span, life.failed_by(span), name) for name, life in lives.items()]
    for name, x, share, style in [*lines, (_method(result), ages, shares, "")]:
        figure.add_scatter(
            x=x.tolist(),
            y=_on_paper(share),
            customdata=(100 * share).tolist(),
            name=name,
            mode="lines" if style else "markers",
            line=LINES.get(style),
            marker={"color": INK, "size": 6},
            hovertemplate="%{x:,.4~g}: %{customdata:.3~g}%",
        )
    low, high = _on_paper([shares.min(initial=0.1) / 3, max(shares.max(initial=0), 0.1)])
    ends = np.log10(span[[0, -1]]).tolist()
    figure.update_xaxes(type="log", range=ends, tickformat=",.9~g", dtick="D2" if np.ptp(ends) < 4 else None)
    figure.update_yaxes(
        tickvals=_on_paper(np.array(PERCENT_TICKS) / 100),
        ticktext=[f"{percent:g}" for percent in PERCENT_TICKS],
        range=[low, high + 0.5],
        zeroline=False,
    )
    return figure


def probability_plot(result: dict[str, Any], unit: str) -> Chart:
    note = gettext(
        "On these axes a Weibull life is a straight line. A bend or a step suggests several failure modes."
    )
    return Chart(gettext("Probability plot"), partial(_probability_figure, result, unit), note)


def _survival_figure(result: dict[str, Any], unit: str) -> Any:
    curve, start = result["survival"], result["survival"]["from_age"]
    figure = new_figure(gettext("Age (%(unit)s)") % {"unit": unit}, gettext("Surviving (%)"))
    corners = np.repeat([start, *curve["ages"], result["oldest"]], 2)[1:-1].tolist()

    def steps(shares: list[float]) -> tuple[list[float], list[float]]:
        return corners, (100 * np.repeat([1, *shares], 2)).tolist()

    if curve["low"] is not None:
        _band(figure, gettext("95% band"), steps(curve["low"]), steps(curve["high"]))
    x, y = steps(curve["surviving"])
    figure.add_scatter(x=x, y=y, name=_method(result), mode="lines", line_color=INK)
    ages = np.linspace(start, result["oldest"], 120)
    for name, life in _lives(result).items():
        surviving = 1 - life.failed_by(ages)
        y = (100 * surviving / max(surviving[0], 1e-300)).tolist()
        figure.add_scatter(x=ages.tolist(), y=y, name=distribution_name(name), mode="lines", line=LINES[name])
    return figure


def survival_chart(result: dict[str, Any], unit: str) -> Chart:
    note = gettext("The steps come from the records alone, and assume no distribution.")
    if start := result["survival"]["from_age"]:
        note = gettext(
            "The steps come from the records alone. All curves are for parts that reach %(age)s %(unit)s, "
            "since no younger one was observed."
        ) % {"age": format_number(start), "unit": unit}
    return Chart(gettext("Survival"), partial(_survival_figure, result, unit), note)
