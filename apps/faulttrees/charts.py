import math
from collections.abc import Sequence
from typing import Any

from django.utils.translation import gettext

from apps.studies.charts import BLUE, GREY, PALETTE, new_figure

DASHES = ("solid", "dash", "dot", "dashdot", "longdash")
MOST_BARS = 15
LONGEST_TICK = 48


def _tick(name: str) -> str:
    return name if len(name) <= LONGEST_TICK else name[: LONGEST_TICK - 1] + "…"


def bars(
    names: Sequence[str], values: Sequence[float | None], title: str, *, logarithmic: bool = False
) -> Any:
    """From the top down. On a logarithmic axis a bar has no foot, so it is a dot."""
    figure = new_figure(title, height=90 + 26 * len(names))
    places = list(range(len(names)))
    shared = {
        "x": values,
        "y": places,
        "hovertext": names,
        "hovertemplate": "%{hovertext}: %{x:.4g}<extra></extra>",
    }
    if logarithmic:
        figure.add_scatter(mode="markers", marker={"size": 11, "color": BLUE}, **shared)
        # Whole decades, so that values within one of them still have a tick on either side.
        powers = [math.log10(value) for value in values if value] or [0]
        span = [math.floor(min(powers)) - 0.1, math.ceil(max(powers)) + 0.1]
        figure.update_xaxes(type="log", dtick=1, minexponent=3, range=span)
    else:
        figure.add_bar(orientation="h", marker_color=BLUE, **shared)
    figure.update_yaxes(
        tickvals=places,
        ticktext=list(map(_tick, names)),
        range=[len(names) - 0.5, -0.5],
        zeroline=False,
        ticklabelstandoff=6,
    )
    return figure


def ranking(rows: Sequence[tuple[str, float | None]], title: str) -> Any:
    known = [(name, value) for name, value in rows if value is not None]
    leading = sorted(known, key=lambda row: -abs(row[1]))[:MOST_BARS]
    return bars([name for name, _ in leading], [value for _, value in leading], title)


def curves(
    series: Sequence[tuple[str, Sequence[float], Sequence[float]]], time_unit: str, y_title: str
) -> Any:
    """Each of `series` is a name, times and values."""
    figure = new_figure(gettext("Time (%(unit)s)") % {"unit": time_unit}, y_title)
    for index, (name, times, values) in enumerate(series):
        line = {"color": PALETTE[index % len(PALETTE)], "dash": DASHES[index % len(DASHES)]}
        figure.add_scatter(x=times, y=values, name=_tick(name), mode="lines", line=line)
    figure.update_layout(hovermode="x unified", showlegend=len(series) > 1)
    figure.update_yaxes(rangemode="tozero", minexponent=3, hoverformat=".4g")
    return figure


def add_level(figure: Any, name: str, level: float, end: float) -> None:
    figure.add_scatter(
        x=[0, end], y=[level, level], name=name, mode="lines", line={"color": GREY, "dash": "dot"}
    )
    figure.update_layout(showlegend=True)


def histogram(edges: Sequence[float], counts: Sequence[int], logarithmic: bool) -> Any:
    figure = new_figure(gettext("Probability of the top event"), gettext("Samples"))
    steps = {"x": list(edges), "y": [*counts, 0], "line": {"shape": "hv", "color": BLUE}}
    figure.add_scatter(mode="lines", fill="tozeroy", name=gettext("Samples"), **steps)
    figure.update_xaxes(type="log" if logarithmic else "linear", minexponent=3, hoverformat=".3g")
    return figure
