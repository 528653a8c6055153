from dataclasses import replace

import pytest

from apps.petrinets.engine.experiments import analyse
from apps.petrinets.engine.net import Arc, Delay, Measure, Net, Parameter, Place, Transition
from apps.petrinets.engine.net_json import net_from_json, net_to_json
from apps.petrinets.engine.pnml import read_pnml, write_pnml
from apps.petrinets.engine.settings import Settings
from apps.petrinets.starters import STARTERS
from apps.problems import Problem
from tests.files import public

AWKWARD = Net(
    places=(Place("a b", "n + 1", ' <備品> & "x"\r\n', (1.5, -2)), Place("node1", 3), Place("7", -1)),
    transitions=(
        Transition(
            "t",
            Delay("calendar", period="n", offset=0.1),
            2,
            "n / 3",
            "#node1 < 2",
            "infinite",
            "keep",
            "]]>",
        ),
        Transition("u", Delay("untimed")),
        Transition("v", guard="not yet (finished"),
    ),
    arcs=(
        Arc("a b", "t", "input", "n", ((1, 2), (3, 4.5))),
        *(Arc("node1", "u", kind, 2) for kind in ("output", "test", "inhibitor", "reset")),
    ),
    parameters=(Parameter("n", 2, "a note"),),
    measures=(Measure("c", "cost", "#node1", (("t", "n"),), 1e-5, "Cost"),),
    name="Depot",
    description="Two\nlines",
)


def document(body):
    return f'<pnml><net id="n"><page id="g">{body}</page></net></pnml>'.encode()


def with_arc(arc):
    return read_pnml(document(f'<place id="p"/><transition id="t"/>{arc}')).net.arcs[0]


def read_public(name):
    return read_pnml(public(f"pnml/{name}").read_bytes())


@pytest.mark.parametrize("net", [AWKWARD, *(starter.build() for starter in STARTERS.values())])
def test_nothing_is_lost_through_pnml_or_json(net):
    assert read_pnml(write_pnml(net)).net == net
    assert net_from_json(net_to_json(net)) == net


def test_other_tools_can_read_our_marking_and_timing():
    written = write_pnml(STARTERS["k_of_n"].build()).replace(b"RCM Planner", b"Unknown")
    net = read_pnml(written).net
    assert (net.places[0].tokens, net.transitions[0].delay) == (4, Delay("exponential", rate=0.001))


def test_a_component_is_linked_again_by_code_or_leaves_its_values():
    net = Net(transitions=(Transition("t", Delay("component", component="old", phase="repair")),))
    written = write_pnml(net, {"t": ("Pump", Delay("exponential", mean=8))})
    assert read_pnml(written, {"Pump": "new"}).net.transitions[0].delay == replace(
        net.transitions[0].delay, component="new"
    )
    elsewhere = read_pnml(written)
    assert elsewhere.net.transitions[0].delay == Delay("exponential", mean=8)
    assert "component Pump, which is not here" in str(elsewhere.notes[0])


@pytest.mark.parametrize(
    ("name", "sizes", "is_timed"),
    [
        ("pipe_classic_gspn.xml", (3, 3, 6), True),
        ("woped_vending_machine.pnml", (5, 5, 12), False),
        ("pm4py_stochastic.pnml", (8, 14, 28), True),
        ("mcc_kanban_pt_02000.pnml", (16, 16, 40), False),
    ],
)
def test_public_files_open_and_say_whether_they_are_timed(name, sizes, is_timed):
    imported = read_public(name)
    net = imported.net
    assert (len(net.places), len(net.transitions), len(net.arcs)) == sizes
    assert any("The net has no timing." in str(note) for note in imported.notes) != is_timed
    assert read_pnml(write_pnml(net)).net == net


def test_pipes_cycle_of_two_tokens_has_six_equal_states():
    result = analyse(read_public("pipe_classic_gspn.xml").net, Settings("exact"))
    assert (result["states"], result["transitions"]["T0"]["throughput"]["value"]) == (6, pytest.approx(0.5))


def test_pm4pys_uniform_is_start_and_width_and_its_exponential_a_rate():
    transitions = {node.id: node for node in read_public("pm4py_stochastic.pnml").net.transitions}
    assert transitions["reinitiate request"].delay.high == pytest.approx(96_600)
    assert transitions["examine casually"].delay == Delay("exponential", rate=1.69176114501161e-05)
    assert (transitions["loop_3"].delay, transitions["loop_3"].weight) == (Delay(), 0.25)


def test_a_coloured_net_is_refused_with_the_reason():
    with pytest.raises(Problem, match="coloured"):
        read_public("greatspn_coloured_sudoku.pnml")


def test_an_untimed_net_is_not_simulated():
    with pytest.raises(Problem, match="no timing for reject, dispense"):
        analyse(read_public("woped_vending_machine.pnml").net, Settings())


@pytest.mark.parametrize(
    "rest",
    [
        'type="inhibitor">',
        'type="tapnInhibitor" weight="1">',
        'inhibitor="true">',
        '><type value="inhibitor"/>',
        '><type value="inhibitorArc"/>',
        "><type><text>inhibitor</text></type>",
        "><arctype><text>Inhibitor</text></arctype>",
        "><inhibitor/>",
    ],
)
def test_inhibitor_arcs_are_read_as_an_attribute_or_a_child(rest):
    assert with_arc(f'<arc id="a" source="p" target="t" {rest}</arc>') == Arc("p", "t", "inhibitor")


def test_pipes_colours_weights_servers_and_capacities():
    net = read_pnml(
        document(
            '<place id="p"><initialMarking><value>Default,2</value></initialMarking>'
            "<capacity><value>5</value></capacity></place>"
            '<transition id="t"><rate><value>3</value></rate><timed><value>false</value></timed>'
            "<priority><value>2</value></priority></transition>"
            '<transition id="u"><rate><value>0.5</value></rate><timed><value>true</value></timed>'
            "<infiniteServer><value>true</value></infiniteServer></transition>"
            '<arc id="a" source="t" target="p"><inscription><value>Default,2</value></inscription></arc>'
        )
    ).net
    assert net.places == (Place("p", 2),)
    assert net.transitions == (
        Transition("t", priority=2, weight=3),
        Transition("u", Delay("exponential", rate=0.5), servers="infinite"),
    )
    assert net.arcs == (Arc("p", "t", "output", 2), Arc("p", "t", "inhibitor", 4))


def test_references_across_deeply_nested_pages_are_followed():
    inner = '<referencePlace id="r" ref="p"/><arc id="a" source="t" target="r"/>'
    assert with_arc("<page>" * 4900 + inner + "</page>" * 4900) == Arc("p", "t", "output")


@pytest.mark.parametrize(
    ("encoding", "declared"),
    [("utf-8-sig", "UTF-8"), ("utf-16", "UTF-8"), ("big5", "Big5"), ("utf-8", "Big5")],
)
def test_names_survive_the_files_encoding(encoding, declared):
    body = document('<place id="p"><name><text>備品</text></name></place>').decode()
    data = f'\n<?xml version="1.0" encoding="{declared}"?>{body}'.encode(encoding)
    assert read_pnml(data).net.places[0].name == "備品"


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (b"", "not a PNML file"),
        (b"<opsa-mef/>", "not a PNML file"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\r", "not a PNML file"),
        (b"<pnml>\n<net>\n</pnml>", "Line 3: This is not well-formed"),
        (b'<!DOCTYPE pnml [<!ENTITY a "b">]><pnml/>', "entities"),
        (document('<place id="p"/><place id="p"/>'), "p is used twice"),
        (
            document('<place id="p"><initialMarking><text>NaN</text></initialMarking></place>'),
            "p: “NaN” is not",
        ),
        (document('<place id="p"/><arc id="a" source="p" target="q"/>'), "a: The arc ends at “q”"),
        (
            document('<place id="p"/><arc id="a" source="p" target="p"/>'),
            "must join a place and a transition",
        ),
        (
            document('<place id="p"/><transition id="t"/><arc id="a" source="p" target="t" type="x"/>'),
            "type “x”",
        ),
        (document('<place id="p"><toolspecific tool="RCM Planner">[</toolspecific></place>'), "damaged"),
        (document("".join(f'<place id="p{n}"/>' for n in range(20_001))), "at most 20000"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_bad_file_is_refused_with_the_cause(data, message):
    with pytest.raises(Problem, match=message):
        read_pnml(data)


@pytest.mark.parametrize(
    ("net", "message"),
    [
        ([], "object with named fields"),
        ({"places": [{"id": "p", "tokens": float("nan")}]}, r"p\.tokens: A finite number"),
        ({"places": [{"id": "p", "token": 1}]}, "no field called token"),
        ({"transitions": [{"id": "t", "delay": {"kind": ["x"]}}]}, r"t\.delay: kind: One of these"),
        ({"places": [{"id": "p"}], "arcs": [{"place": "p", "transition": "t"}]}, "between p and t"),
    ],
)
def test_bad_json_names_the_field(net, message):
    with pytest.raises(Problem, match=message):
        net_from_json(net)
