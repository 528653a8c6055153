"""A tree as it is stored: the engine's JSON, with three more keys for an event.

- `component`: an asset's uid. Without a `failure` of its own, the event takes the asset's failure model.
- `upkeep`: how it applies: {"kind": "repairable"} or {"kind": "tested", "test_interval", "first_test"}.
- `transfer`: the uid of the tree whose top event this is.

A document may be unfinished, with numbers left out. It may not be malformed, or hold a number out of range.
"""

from collections import Counter
from collections.abc import Collection, Iterator
from dataclasses import MISSING, fields, replace
from typing import Any

from apps.assets.engine.life import Life
from apps.faulttrees import engine
from apps.faulttrees.engine.documents import FAILURE_KINDS
from apps.problems import Problem

Document = dict[str, Any]

#: Parts a transferred node's name from its tree's code, so no name may hold it.
SEPARATOR = ":"
LONGEST_NAME = 200
LONGEST_LABEL = 5000
UPKEEP_KEYS = {"repairable": {"kind"}, "tested": {"kind", "test_interval", "first_test"}}


def new_document(label: str = "") -> Document:
    return {
        "top": "TOP",
        "gates": [{"name": "TOP", "kind": "or", "inputs": [], "label": label}],
        "events": [],
    }


def _keys(cls: Any, *, required: bool = False) -> set[str]:
    return {field.name for field in fields(cls) if field.default is MISSING or not required}


def _failure_class(failure: object) -> Any:
    kind = failure.get("kind") if isinstance(failure, dict) else None
    return Life if kind == "life" else FAILURE_KINDS.get(kind) if isinstance(kind, str) else None


def lacks_numbers(event: Document) -> bool:
    """Whether a failure model or an uncertainty has been chosen, but not yet filled in."""
    failure: Any = event.get("failure")
    needed = set()
    if cls := _failure_class(failure):
        needed = _keys(cls, required=True)
        if cls is Life and failure.get("distribution") != "exponential":
            needed.add("shape")
    uncertainty = event.get("uncertainty")
    return any(failure.get(key) is None for key in needed) or (
        isinstance(uncertainty, dict) and uncertainty.get("spread") is None
    )


def to_engine(document: Document) -> engine.FaultTree:
    """Links stay unresolved. What lacks a number is left without a model, for the engine to report."""
    events = [
        {**event, "failure": None, "uncertainty": None} if lacks_numbers(event) else event
        for event in document["events"]
    ]
    groups = [
        {**group, "factors": []}
        if isinstance(group.get("factors"), list) and None in group["factors"]
        else group
        for group in document.get("groups", ())
    ]
    return engine.tree_from_json({**document, "events": events, "groups": groups})


def checked(document: object) -> Document:
    """The document in its stored form, or a `Problem` that names the node at fault."""
    if not isinstance(document, dict):
        raise Problem("A tree is an object with a top, gates and events.")
    document = {"gates": [], "events": [], **document}
    _refuse_unknown(document, _keys(engine.FaultTree), "document")
    classes = {
        "gates": _keys(engine.Gate),
        "events": _keys(engine.Event) | {"upkeep", "transfer"},
        "groups": _keys(engine.CommonCauseGroup),
        "parameters": _keys(engine.Parameter),
    }
    for key in classes:
        items: object = document.get(key, [])
        if not (isinstance(items, list) and all(isinstance(item, dict) for item in items)):
            raise Problem("“%(field)s” must be a list of objects.", field=key)
    tree = to_engine(document)
    _check_unfinished(document)
    for key, known in classes.items():
        for item in document.get(key, ()):
            _refuse_unknown(item, known, item["name"])
            _check_inner_keys(item)
    _check_names(tree)
    for event in document["events"]:
        _check_links(event)
    for problem in _numbers_out_of_range(tree):
        raise problem
    return document


def _check_unfinished(document: Document) -> None:
    """`to_engine` passes over what lacks a number. Read it with stand-ins, to check the rest."""

    def filled(part: object, keys: Collection[str]) -> object:
        if not isinstance(part, dict):
            return part
        stand_ins = {key: {"distribution": "lognormal", "state": False}.get(key, 1) for key in keys}
        return stand_ins | {key: value for key, value in part.items() if value is not None}

    events = []
    for event in filter(lacks_numbers, document["events"]):
        cls = _failure_class(event.get("failure"))
        failure = filled(event.get("failure"), _keys(cls, required=True) if cls else ())
        uncertainty = filled(event.get("uncertainty"), _keys(engine.Uncertainty))
        events.append({**event, "failure": failure, "uncertainty": uncertainty})
    groups = [
        {**group, "factors": [factor for factor in group["factors"] if factor is not None]}
        for group in document.get("groups", ())
        if None in group["factors"]
    ]
    engine.tree_from_json({"top": "", "events": events, "groups": groups})


def _refuse_unknown(item: Document, known: Collection[str], name: str) -> None:
    # A misspelt key would otherwise change the result in silence.
    for key in item:
        if key not in known:
            raise Problem("%(name)s: there is no field “%(field)s”.", name=name, field=key[:60], where=name)


def _check_inner_keys(item: Document) -> None:
    if item.get("minimum") and item["kind"] != "atleast":
        raise Problem(
            "%(name)s: only an “atleast” gate takes a minimum.", name=item["name"], where=item["name"]
        )
    if isinstance(item.get("uncertainty"), dict):
        _refuse_unknown(item["uncertainty"], _keys(engine.Uncertainty), item["name"])
    if cls := _failure_class(item.get("failure")):
        _refuse_unknown(item["failure"], _keys(cls) | {"kind"}, item["name"])


def check_name(name: str) -> None:
    if not 0 < len(name) <= LONGEST_NAME or SEPARATOR in name or name.split() != [name]:
        raise Problem(
            "“%(name)s” cannot be a name. Use one word of at most %(limit)s characters, without a colon.",
            name=name[:60],
            limit=LONGEST_NAME,
            where=name[:LONGEST_NAME],
        )


def _check_names(tree: engine.FaultTree) -> None:
    nodes: list[engine.Gate | engine.Event] = [*tree.gates, *tree.events]
    names = Counter(node.name for node in nodes)
    mentioned = {tree.top, *(name for gate in tree.gates for name in gate.inputs)}
    for name in (*names, *sorted(mentioned), *(group.name for group in tree.groups)):
        check_name(name)
        if names[name] > 1:
            raise Problem("The name %(name)s is defined more than once.", name=name, where=name)
    for node in nodes:
        if len(node.label) > LONGEST_LABEL:
            raise Problem(
                "The description of %(name)s has more than %(limit)s characters.",
                name=node.name,
                limit=LONGEST_LABEL,
                where=node.name,
            )


def _check_links(event: Document) -> None:
    name, upkeep = event["name"], event.get("upkeep")
    has_model = any(event.get(key) for key in ("failure", "component", "uncertainty"))
    if "transfer" in event and (has_model or not isinstance(event["transfer"], str)):
        raise Problem("Transfer %(name)s takes a tree, and no model or component.", name=name, where=name)
    if upkeep is None:
        return
    if not isinstance(upkeep, dict) or upkeep.get("kind") not in tuple(UPKEEP_KEYS) or event.get("failure"):
        raise Problem(
            "%(name)s: “upkeep” is of the kind “repairable” or “tested”, and only for a component's failure "
            "model.",
            name=name,
            where=name,
        )
    _refuse_unknown(upkeep, UPKEEP_KEYS[upkeep["kind"]], name)
    if upkeep.get("test_interval") is not None or upkeep.get("first_test") is not None:
        times = {key: value for key, value in upkeep.items() if value is not None}
        trial = {"name": name, "failure": {"failure_rate": 0, "test_interval": 1, **times}}
        engine.validate(engine.tree_from_json({"top": name, "events": [trial]}))


def _numbers_out_of_range(tree: engine.FaultTree) -> Iterator[Problem]:
    plain = [
        event for event in tree.events if event.failure and not isinstance(event.failure, engine.Formula)
    ]
    if plain:
        alone = tuple(replace(event, uncertainty=None) for event in plain)
        yield from engine.find_problems(engine.FaultTree(plain[0].name, events=alone))
