"""A net as JSON: the dataclasses' own field names, with defaults left out.

Reading checks form, size and references. It does not evaluate anything, so that an unfinished net can be
stored.
"""

import re
from collections.abc import Callable
from dataclasses import MISSING, fields, is_dataclass
from typing import Any, get_args

from apps.problems import Problem

from .net import (
    DELAY_FIELDS,
    MAX_ARCS,
    MAX_MEASURES,
    MAX_NODES,
    MAX_PARAMETERS,
    Amount,
    Arc,
    ArcKind,
    Delay,
    Measure,
    MeasureKind,
    Net,
    Parameter,
    Place,
    Position,
    Transition,
)

MAX_NAME = 200
MAX_EXPRESSION = 50_000
_NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")

Reader = Callable[[Any], Any]


def net_to_json(net: Net) -> dict[str, Any]:
    empty: dict[str, Any] = {part: [] for part in ("places", "transitions", "arcs", "parameters", "measures")}
    return empty | _plain(net)


def _plain(value: Any) -> Any:
    if is_dataclass(value):
        return {
            field.name: _plain(getattr(value, field.name))
            for field in fields(value)
            if field.name in ("kind", "delay") or getattr(value, field.name) != field.default
        }
    return [_plain(item) for item in value] if isinstance(value, tuple) else value


def net_from_json(document: Any) -> Net:
    net = _record(Net, document)
    check_references(net)
    return net


def check_references(net: Net) -> None:
    if len(net.places) + len(net.transitions) > MAX_NODES:
        raise Problem("A net may have at most %(limit)s places and transitions.", limit=MAX_NODES)
    _check_unique([place.id for place in net.places] + [transition.id for transition in net.transitions])
    _check_unique([measure.id for measure in net.measures])
    _check_unique([parameter.name for parameter in net.parameters])
    places = {place.id for place in net.places}
    transitions = {transition.id for transition in net.transitions}
    for arc in net.arcs:
        if arc.place not in places or arc.transition not in transitions:
            raise Problem(
                "The arc between %(place)s and %(transition)s does not join a place and a transition of the "
                "net.",
                place=arc.place,
                transition=arc.transition,
                where=arc.transition,
            )
    for measure in net.measures:
        for transition, _ in measure.per_firing:
            if transition not in transitions:
                raise Problem(
                    "Measure %(measure)s has a cost for %(transition)s, which is no transition of the net.",
                    measure=measure.label,
                    transition=transition,
                    where=measure.id,
                )


def _check_unique(identifiers: list[str]) -> None:
    seen = set()
    for identifier in identifiers:
        if identifier in seen:
            raise Problem("The identifier %(id)s is used twice.", id=identifier, where=identifier)
        seen.add(identifier)


def _record(kind: type, document: Any) -> Any:
    if not isinstance(document, dict):
        raise Problem("An object with named fields is expected.")
    readers = _READERS[kind]
    owner = str(document.get("id") or document.get("transition") or "")[:MAX_NAME]
    values = {}
    for name, value in document.items():
        if name not in readers:
            raise Problem("There is no field called %(field)s.", field=name[:MAX_NAME], where=owner)
        try:
            if value is not None:
                values[name] = readers[name](value)
        except Problem as cause:
            field = f"{owner}.{name}" if owner else name
            raise Problem(
                "%(field)s: %(cause)s", field=field, cause=cause, where=cause.where or owner
            ) from None
    for expected in fields(kind):
        if expected.default is MISSING and expected.name not in values:
            raise Problem("The field %(field)s is missing.", field=expected.name, where=owner)
    return kind(**values)


def _text(value: Any, limit: int = MAX_NAME) -> str:
    if not isinstance(value, str) or _NOT_IN_XML.search(value):
        raise Problem("Text without control characters is expected.")
    if len(value) > limit:
        raise Problem("The text is longer than %(limit)s characters.", limit=limit)
    return value


def _identifier(value: Any) -> str:
    if not _text(value).strip():
        raise Problem("This cannot be empty.")
    return value


def _expression(value: Any) -> str:
    return _text(value, MAX_EXPRESSION)


def _number(value: Any) -> float:
    if isinstance(value, bool) or not isinstance(value, int | float) or not abs(value) <= 1e300:
        raise Problem("A finite number is expected.")
    return value


def _integer(value: Any) -> int:
    if _number(value) != int(value) or abs(value) > 2**31 - 1:
        raise Problem("A whole number of up to nine digits is expected.")
    return int(value)


def _amount(value: Any) -> Amount:
    return _expression(value) if isinstance(value, str) else _number(value)


def _pair(value: Any) -> Any:
    if not isinstance(value, list | tuple) or len(value) != 2:
        raise Problem("A list of two values is expected.")
    return value


def _position(value: Any) -> Position:
    x, y = map(_number, _pair(value))
    if max(abs(x), abs(y)) > 1e7:
        raise Problem("The position is too far from the rest of the drawing.")
    return x, y


def _charge(value: Any) -> tuple[str, Amount]:
    return _identifier(_pair(value)[0]), _amount(value[1])


def _delay(value: Any) -> Delay:
    """A field of another kind would have no effect: a `mean` without a `kind` would leave it immediate."""
    delay = _record(Delay, value)
    used = ("component", "phase") if delay.kind == "component" else DELAY_FIELDS[delay.kind]
    for name in _plain(delay):
        if name not in ("kind", *used):
            raise Problem("A delay of the kind “%(kind)s” takes no “%(field)s”.", kind=delay.kind, field=name)
    return delay


def _one_of(*choices: str) -> Reader:
    def read(value: Any) -> str:
        if value not in choices:
            raise Problem("One of these is expected: %(choices)s.", choices=list(choices))
        return value

    return read


def _list_of(read_item: Reader, limit: int) -> Reader:
    def read(value: Any) -> tuple[Any, ...]:
        if not isinstance(value, list | tuple):
            raise Problem("A list is expected.")
        if len(value) > limit:
            raise Problem("At most %(limit)s are allowed.", limit=limit)
        return tuple(read_item(item) for item in value)

    return read


def _records(kind: type, limit: int) -> Reader:
    return _list_of(lambda item: _record(kind, item), limit)


_READERS: dict[type, dict[str, Reader]] = {
    Net: {
        "name": _text,
        "description": lambda value: _text(value, 5000),
        "places": _records(Place, MAX_NODES),
        "transitions": _records(Transition, MAX_NODES),
        "arcs": _records(Arc, MAX_ARCS),
        "parameters": _records(Parameter, MAX_PARAMETERS),
        "measures": _records(Measure, MAX_MEASURES),
    },
    Place: {"id": _identifier, "name": _text, "tokens": _amount, "position": _position},
    Transition: {
        "id": _identifier,
        "name": _text,
        "delay": _delay,
        "priority": _integer,
        "weight": _amount,
        "guard": _expression,
        "servers": _amount,
        "memory": _one_of("resample", "keep"),
        "position": _position,
    },
    Delay: {
        "kind": _one_of(*DELAY_FIELDS),
        "component": _text,
        "phase": _one_of("life", "repair"),
        **{name: _amount for names in DELAY_FIELDS.values() for name in names},
    },
    Arc: {
        "place": _identifier,
        "transition": _identifier,
        "kind": _one_of(*get_args(ArcKind)),
        "weight": _amount,
        "bends": _list_of(_position, 200),
    },
    Parameter: {"name": _identifier, "value": _amount, "note": _text},
    Measure: {
        "id": _identifier,
        "name": _text,
        "kind": _one_of(*get_args(MeasureKind)),
        "expression": _expression,
        "per_firing": _list_of(_charge, MAX_NODES),
        "discount_rate": _amount,
    },
}
