"""A tree as plain JSON. Keys are the fields of `tree.py`: defaults are left out, unknown ones ignored.

    {"top": "TOP",
     "gates": [{"name": "TOP", "kind": "atleast", "minimum": 2, "inputs": ["A", "B", "C"], "label": "..."}],
     "events": [{"name": "A", "failure": {"kind": "fixed", "probability": 0.1}, "component": "pump",
                 "symbol": "undeveloped", "uncertainty": {"distribution": "lognormal", "spread": 3}}],
     "groups": [{"name": "Pumps", "model": "beta", "members": ["A", "B"], "factors": [0.1]}],
     "parameters": [{"name": "rate", "expression": {"operator": "mul", "arguments": [2, 1e-6]}}]}

A failure is null or has a "kind": "fixed" (probability), "rate" (failure_rate), "life" (distribution, scale,
shape), "repairable" (failure_rate, repair_rate), "tested" (failure_rate, test_interval, first_test,
repair_rate), "house" (state) or "formula" (expression). Reading checks the form only; `validation.py` checks
the meaning.
"""

import math
from collections.abc import Callable
from dataclasses import MISSING, fields, is_dataclass
from functools import cache
from types import NoneType, UnionType
from typing import Any, Literal, Union, get_args, get_origin, get_type_hints

from apps.assets.engine.life import Life
from apps.problems import Problem

from .tree import (
    MAX_EXPRESSION_DEPTH,
    MAX_NODES,
    ConstantRate,
    Event,
    Expression,
    Failure,
    FaultTree,
    Fixed,
    Formula,
    House,
    Lifetime,
    Operation,
    PeriodicallyTested,
    Repairable,
)
from .validation import too_many_nodes

Reader = Callable[[Any, str], Any]  # a value and the name of its field

FAILURE_KINDS: dict[str, type] = {
    "fixed": Fixed,
    "rate": ConstantRate,
    "life": Lifetime,
    "repairable": Repairable,
    "tested": PeriodicallyTested,
    "house": House,
    "formula": Formula,
}
_KIND_OF = {cls: kind for kind, cls in FAILURE_KINDS.items()}


def tree_to_json(tree: FaultTree) -> dict[str, Any]:
    return {"gates": [], "events": [], **to_json(tree)}


def tree_from_json(document: object) -> FaultTree:
    if isinstance(document, dict):
        lists = [document.get(key) for key in ("gates", "events")]
        if (count := sum(len(nodes) for nodes in lists if isinstance(nodes, list))) > MAX_NODES:
            raise too_many_nodes(count)
    return _reader(FaultTree)(document, "tree")


def event_from_json(document: object) -> Event:
    return _reader(Event)(document, "event")


def failure_from_json(document: object, field: str = "failure") -> Failure | None:
    if document is None:
        return None
    kind = _choice(tuple(FAILURE_KINDS))(_mapping(document, field).get("kind"), "kind")
    if kind == "life":
        return Lifetime(_reader(Life)(document, field))
    return _reader(FAILURE_KINDS[kind])(document, field)


def to_json(value: Any) -> Any:
    if isinstance(value, tuple | list):
        return [to_json(item) for item in value]
    if isinstance(value, Lifetime):
        return {"kind": "life", **vars(value.life)}
    if not is_dataclass(value):
        return value
    document = {"kind": _KIND_OF[type(value)]} if type(value) in _KIND_OF else {}
    for field in fields(value):
        if (item := getattr(value, field.name)) != field.default:
            document[field.name] = to_json(item)
    return document


def _mapping(value: object, field: str) -> dict[str, Any]:
    if not isinstance(value, dict):
        raise Problem("“%(field)s” must be an object with named fields.", field=field)
    return value


def _sequence(value: object, field: str) -> list[Any] | tuple[Any, ...]:
    if not isinstance(value, list | tuple):
        raise Problem("“%(field)s” must be a list.", field=field)
    return value


def _text(value: object, field: str) -> str:
    if not isinstance(value, str):
        raise Problem("“%(field)s” must be text.", field=field)
    return value


def _truth(value: object, field: str) -> bool:
    if not isinstance(value, bool):
        raise Problem("“%(field)s” must be true or false.", field=field)
    return value


def _number(value: object, field: str) -> float:
    if isinstance(value, bool) or not isinstance(value, int | float) or not abs(value) <= 1.797e308:
        raise Problem("“%(field)s” must be a finite number.", field=field)
    return float(value)


def _whole_number(value: object, field: str) -> int:
    if (number := _number(value, field)) != math.floor(number):
        raise Problem("“%(field)s” must be a whole number.", field=field)
    return int(number)


def _choice(choices: tuple[str, ...]) -> Reader:
    def read(value: object, field: str) -> object:
        if value not in choices:
            raise Problem("“%(field)s” must be one of: %(choices)s.", field=field, choices=list(choices))
        return value

    return read


def _expression(value: object, field: str, depth: int = 0) -> Expression:
    if not isinstance(value, dict):
        return _number(value, field)
    if depth >= MAX_EXPRESSION_DEPTH:
        raise Problem("An expression is nested more than %(limit)s deep.", limit=MAX_EXPRESSION_DEPTH)
    arguments = _sequence(value.get("arguments", ()), "arguments")
    return Operation(
        _text(value.get("operator"), "operator"),
        tuple(_expression(argument, field, depth + 1) for argument in arguments),
        _text(value.get("name", ""), "name"),
        _text(value.get("unit", ""), "unit"),
    )


def _items(kinds: tuple[Any, ...]) -> Reader:
    read_item = _reader(kinds[0])

    def read(value: object, field: str) -> tuple[Any, ...]:
        items = _sequence(value, field)
        if kinds[-1] is not ... and len(items) != len(kinds):
            raise Problem(
                "Each entry of “%(field)s” must have %(count)s items.", field=field, count=len(kinds)
            )
        return tuple(read_item(item, field) for item in items)

    return read


def _record(cls: Any) -> Reader:
    hints = get_type_hints(cls)
    readers = [(field.name, _reader(hints[field.name]), field.default is MISSING) for field in fields(cls)]

    def read(value: object, field: str) -> object:
        document = _mapping(value, field)
        try:
            return cls(
                **{
                    key: read_field(document.get(key), key)
                    for key, read_field, required in readers
                    if required or document.get(key) is not None
                }
            )
        except Problem as cause:
            name = document.get("name")
            if cls is FaultTree or not isinstance(name, str):
                raise
            raise Problem("%(name)s: %(cause)s", name=name, cause=cause, where=name) from None

    return read


@cache
def _reader(kind: Any) -> Reader:
    """The function that reads a value of an annotated type."""
    plain: dict[Any, Reader] = {
        str: _text,
        bool: _truth,
        float: _number,
        int: _whole_number,
        Expression: _expression,
        Failure | None: failure_from_json,
    }
    if kind in plain:
        return plain[kind]
    if get_origin(kind) is Literal:
        return _choice(get_args(kind))
    if get_origin(kind) is tuple:
        return _items(get_args(kind))
    if get_origin(kind) in (Union, UnionType):
        return _reader(next(option for option in get_args(kind) if option is not NoneType))
    return _record(kind)
