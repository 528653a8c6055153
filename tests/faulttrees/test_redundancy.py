import pytest

from apps.faulttrees.engine import Event, FaultTree, Gate, are_redundant

EVENTS = (Event("a", component="valve"), Event("b", component="valve"), Event("c", component="pump"))


@pytest.mark.parametrize(
    ("gates", "redundant"),
    [
        ([("top", "and", "ab")], True),
        ([("top", "or", "ab")], False),
        ([("top", "and", "ac")], False),
        ([("top", "atleast", "abc", 2)], True),
        ([("top", "atleast", "abc", 1)], False),
        ([("top", "and", "gc"), ("g", "or", "ab")], False),
        ([("top", "and", "ga"), ("g", "or", "ac")], False),
        ([("top", "or", "gc"), ("g", "inhibit", "hb"), ("h", "or", "ac")], True),
        ([("top", "not", "g"), ("g", "or", "hi"), ("h", "not", "a"), ("i", "not", "b")], True),
        ([("top", "or", "ac"), ("loose", "and", "ab")], False),
    ],
)
def test_two_events_of_a_component_are_redundant_where_a_gate_needs_both(gates, redundant):
    made = tuple(Gate(name, kind, tuple(inputs), *minimum) for name, kind, inputs, *minimum in gates)
    assert are_redundant(FaultTree("top", made, EVENTS), {"valve"}) == redundant
