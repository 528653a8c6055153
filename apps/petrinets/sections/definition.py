"""A net drawn, and written out in tables, so that a report holds everything needed to build it again."""

from collections import defaultdict

from django.utils.translation import gettext

from apps.petrinets.engine.net import DELAY_FIELDS, INFINITE, Delay, Net
from apps.petrinets.models import PetriNet
from apps.petrinets.sheet import MOST_ARCS, MOST_NODES, sheet_of
from apps.studies.blocks import Block, Drawing, Section, Table, Text


def definition_section(record: PetriNet) -> Section:
    net = record.as_timed()
    names = {transition.id: transition.label for transition in net.transitions}
    measures = [
        [
            measure.label,
            measure.expression,
            "; ".join(f"{names[transition]}: {amount}" for transition, amount in measure.per_firing),
            measure.discount_rate or None,
        ]
        for measure in net.measures
    ]
    tables = [
        Table(
            gettext("Parameters"),
            [gettext("Name"), gettext("Value"), gettext("Note")],
            [[parameter.name, str(parameter.value), parameter.note] for parameter in net.parameters],
        ),
        Table(
            gettext("Places"),
            [gettext("Place"), gettext("In expressions"), gettext("Initial tokens")],
            [[place.label, f"#{place.id}", str(place.tokens)] for place in net.places],
        ),
        _transitions(net),
        Table(
            gettext("Measures"),
            [gettext("Measure"), gettext("Expression"), gettext("Cost per firing"), gettext("Discount rate")],
            measures,
        ),
    ]
    blocks = [*_drawing(net, record.name), *(table for table in tables if table.rows)]
    return Section(record.name, record.description, blocks)


def _drawing(net: Net, name: str) -> list[Block]:
    nodes = len(net.places) + len(net.transitions)
    if nodes > MOST_NODES or len(net.arcs) > MOST_ARCS:
        return [Text(gettext("This net is too large to draw on a page. Its tables hold all of it."), "info")]
    return [Drawing("petrinets/sheet.html", {"sheet": sheet_of(net), "name": name})] if nodes else []


def _transitions(net: Net) -> Table:
    places = {place.id: place.label for place in net.places}
    kinds = {"test": gettext("test"), "inhibitor": gettext("inhibitor"), "reset": gettext("reset")}
    ends = defaultdict(list)
    for arc in net.arcs:
        text = places[arc.place] if arc.weight == 1 else f"{arc.weight} × {places[arc.place]}"
        ends[arc.transition, arc.kind == "output"].append(
            f"{text} ({kinds[arc.kind]})" if arc.kind in kinds else text
        )
    rows = [
        [
            node.label,
            ", ".join(ends[node.id, False]),
            ", ".join(ends[node.id, True]),
            _delay(node.delay),
            node.guard,
            node.priority,
            str(node.weight),
            "∞" if node.servers == INFINITE else str(node.servers),
            node.memory == "keep",
        ]
        for node in net.transitions
    ]
    headings = [
        gettext("Transition"), gettext("From"), gettext("To"), gettext("Delay"), gettext("Guard"),
        gettext("Priority"), gettext("Weight"), gettext("Servers"), gettext("Keeps its time"),
    ]  # fmt: skip
    return Table(gettext("Transitions"), headings, rows)


def _delay(delay: Delay) -> str:
    """In the words of the net's JSON."""
    values = [
        f"{name} = {getattr(delay, name)}"
        for name in DELAY_FIELDS[delay.kind]
        if getattr(delay, name) is not None
    ]
    return f"{delay.kind}({', '.join(values)})" if values else delay.kind
