"""How the choice of a search depends on its inputs: the tornado chart, its table and its sentence."""

from typing import Any

from django.utils.text import capfirst
from django.utils.translation import gettext

from apps.strategies.models import Strategy
from apps.strategies.results.charts import HOVER
from apps.strategies.results.reading import Reading
from apps.studies.blocks import Badge, Block, Chart, Heading, Table, Text
from apps.studies.charts import BLUE, GREY, ORANGE, new_figure
from apps.studies.editing import unit_text
from apps.studies.wording import format_number

# Keeping the choice is said to matter once it costs this share more than the best would.
MATTERS = 0.01


def blocks(reading: Reading) -> list[Block]:
    return [_sentence(reading), _tornado(reading), _table(reading)]


def _label(reading: Reading, name: str) -> str:
    if name == "shape" and reading.part["life"]["distribution"] == "lognormal":
        return gettext("Deviation of the logarithm of life")
    field: Any = Strategy._meta.get_field(name)
    return capfirst(str(field.verbose_name))


def _inputs(reading: Reading) -> list[dict[str, Any]]:
    return reading.result["sensitivity"]["inputs"]


def _matters(case: dict[str, Any]) -> bool:
    return bool(case["regret"]) and case["regret"]["value"] > MATTERS * case["cost"]


def _sentence(reading: Reading) -> Text:
    names = [
        _label(reading, entry["input"])
        for entry in _inputs(reading)
        if _matters(entry["low"]) or _matters(entry["high"])
    ]
    values = {
        "variation": format_number(100 * reading.result["search"]["variation"]),
        "names": ", ".join(names),
    }
    if names:
        sentence = gettext(
            "The choice depends on: %(names)s. If one of these is %(variation)s per cent off, another "
            "strategy saves more than 1 per cent of the cost."
        )
    else:
        sentence = gettext(
            "The choice is robust: with any one input %(variation)s per cent off, no other strategy was "
            "shown to save more than 1 per cent of the cost."
        )
    return Text(sentence % values, "info")


def _tornado(reading: Reading) -> Chart:
    inputs, saving = _inputs(reading), reading.result["sensitivity"]["saving"]["value"]
    winner, rival = (reading.name(reading.rows[reading.result[key]]) for key in ("winner", "rival"))
    axis = gettext("Saving (%(currency)s)") % {"currency": reading.study.currency}
    figure = new_figure(axis, height=130 + 34 * len(inputs))
    variation = {"variation": format_number(100 * reading.result["search"]["variation"])}
    for side, name, colour, pattern in (
        ("low", gettext("Input %(variation)s per cent lower") % variation, ORANGE, "/"),
        ("high", gettext("Input %(variation)s per cent higher") % variation, BLUE, ""),
    ):
        figure.add_bar(
            y=[_label(reading, entry["input"]) for entry in inputs],
            x=[entry[side]["saving"]["value"] - saving for entry in inputs],
            base=saving,
            orientation="h",
            name=name,
            marker={"color": colour, "pattern": {"shape": pattern, "solidity": 0.15}},
            hovertext=[
                f"{format_number(entry[side]['value'])}: {reading.money(entry[side]['saving'])}"
                for entry in inputs
            ],
            hovertemplate=HOVER,
        )
    figure.add_vline(saving, line={"color": GREY, "width": 1})
    figure.update_layout(barmode="group", bargap=0.25)
    figure.update_xaxes(zerolinecolor="black", zerolinewidth=2)
    figure.update_yaxes(type="category", autorange="reversed")
    title = gettext("Tornado chart: what “%(winner)s” saves on “%(rival)s”") % {
        "winner": winner,
        "rival": rival,
    }
    note = gettext(
        "One input changes at a time. A bar that passed 0 would reverse the choice between these two."
    )
    return Chart(title, figure, note)


def _table(reading: Reading) -> Table:
    rows = []
    for entry in _inputs(reading):
        label, unit = (
            _label(reading, entry["input"]),
            unit_text(Strategy.units.get(entry["input"], ""), reading.study),
        )
        for case in (entry["low"], entry["high"]):
            best = reading.tasks(case["best"]) if case["regret"] else gettext("The same")
            rows.append(
                [
                    *(str(Heading(label, unit)), entry["value"], case["value"], case["saving"]),
                    Badge(best, "warning") if _matters(case) else best,
                    case["regret"],
                ]
            )
    currency = reading.study.currency
    headings = [
        *map(Heading, (gettext("Input"), gettext("As given"), gettext("Changed to"))),
        Heading(gettext("Saving"), currency),
        Heading(gettext("Best strategy then")),
        Heading(gettext("Loss by not switching"), currency),
    ]
    return Table(gettext("The search repeated with each input changed"), headings, rows)
