from dataclasses import replace
from xml.etree.ElementTree import fromstring

import pytest
from django.template.loader import render_to_string
from django.utils import translation

from apps.petrinets.engine.net import Arc, Net, Place, Transition
from apps.petrinets.sheets import MOST_NODES, sheet_of
from apps.petrinets.step import STEP
from apps.petrinets.storing import store_net
from tests.petrinets.nets import fixed, net_of


def test_arcs_run_from_edge_to_edge_through_their_bends():
    net = Net(
        (Place("p", 3, position=(0, 0)),),
        (Transition("t", position=(100, 0)),),
        (Arc("p", "t", weight=2), Arc("p", "t", "output", bends=((100, 80), (0, 80)))),
    )
    sheet = sheet_of(net)
    taking, giving = sheet.wires
    assert (taking.points, taking.label, taking.angle) == ([(20, 0), (96, 0)], "2", 0)
    assert (giving.points, giving.angle) == ([(100, 20), (100, 80), (0, 80), (0, 20)], -90)
    assert sheet.shapes[0].tokens == "3"
    assert sheet.top + sheet.height > 80


def test_a_net_without_positions_gets_a_spot_for_each_node_and_a_way_for_each_arc():
    sheet = sheet_of(
        net_of({"a": 1, "alone": 0}, (fixed("t", 1), "a ?b !c ~d -> a e"), (fixed("u", 1), "->"))
    )
    assert len({shape.centre for shape in sheet.shapes}) == 8
    assert len({frozenset(wire.points) for wire in sheet.wires}) == 6


@pytest.mark.parametrize("language", ["en", "de"])
def test_the_report_draws_a_net_with_the_users_text_as_text(study, language):
    net = net_of({"a": "1 / 0"}, (Transition("t", name="<script>"), "a -> b"))
    places = (replace(net.places[0], position=(1234.5, 0)), replace(net.places[1], position=(1234.5, 0)))
    store_net(
        study, replace(net, places=places, transitions=(replace(net.transitions[0], position=(0, 0)),)), "N"
    )
    drawing = STEP.sections(study)[0].blocks[0]
    with translation.override(language):
        svg = fromstring(render_to_string(drawing.template, drawing.context).strip()).find("svg")
    assert "<script>" in [text.text for text in svg.iter("text")]
    assert [line.get("points").split() for line in svg.iter("polyline")] == [
        ["1214.5,0.0", "4.0,0.0"],
        ["4.0,0.0", "1214.5,0.0"],
    ]


def test_the_report_says_when_a_net_is_too_large_to_draw(study):
    store_net(study, net_of({f"p{number}": 0 for number in range(MOST_NODES + 1)}), "Large")
    assert "too large to draw" in STEP.sections(study)[0].blocks[0].text
