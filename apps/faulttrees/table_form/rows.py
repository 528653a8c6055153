"""One row of the table as part of a tree's document. A `Problem`'s `where` is the column at fault."""

from collections.abc import Collection, Mapping
from typing import Any

from apps.faulttrees import documents, engine
from apps.faulttrees.documents import Document
from apps.faulttrees.engine.documents import to_json
from apps.faulttrees.table_form import columns
from apps.problems import Problem

Row = Mapping[str, Any]
ON_ANY_ROW = {"tree", "node", "kind", "label", "tree_name", "mission_time"}
FAILURE_COLUMNS = {"model", *columns.MODEL_COLUMNS}


def given(row: Row) -> set[str]:
    return {name for name, value in row.items() if value not in (None, "")}


def _allow_only(row: Row, allowed: Collection[str], what: str) -> None:
    for name in row:
        if name in given(row) and name not in allowed and name not in ON_ANY_ROW:
            raise Problem("This cell does not apply to “%(kind)s”. Leave it blank.", kind=what, where=name)


def _expression(text: str, column: str) -> Any:
    try:
        return to_json(engine.parse_expression(text))
    except Problem as cause:
        raise Problem("%(cause)s", cause=cause, where=column) from None


def _names(row: Row) -> list[str]:
    return row["inputs"].replace(", ", " ").split()


def _model_of(row: Row) -> str:
    """The model that the row names, or else the one that its numbers imply."""
    clues = (
        ("test_interval", "tested"),
        ("repair_rate", "repairable"),
        ("failure_rate", "rate"),
        ("probability", "fixed"),
        ("formula", "formula"),
    )
    model = row["model"] or next((model for column, model in clues if column in given(row)), "")
    if not model and given(row) & FAILURE_COLUMNS:
        raise Problem("Say which failure model these numbers belong to.", where="model")
    return model


def _failure(row: Row, others: Collection[str]) -> Document:
    """The keys `failure` or `upkeep`."""
    model = _model_of(row)
    needed, optional = columns.MODELS.get(model, ((), ()))
    if row["component"] and model in documents.UPKEEP_KEYS and row["failure_rate"] is None:
        keys = documents.UPKEEP_KEYS[model] - {"kind"}
        _allow_only(row, {"model", *keys, *others}, model)
        return {"upkeep": {"kind": model, **{key: row[key] for key in sorted(keys & given(row))}}}
    _allow_only(row, {"model", *needed, *optional, *others}, model or row["kind"])
    if model == "formula":
        return {
            "failure": {
                "kind": model,
                "expression": _expression(row["formula"], "formula") if row["formula"] else None,
            }
        }
    kind = {"kind": "life", "distribution": model} if model in columns.LIVES else {"kind": model}
    numbers = {name: row[name] for name in (*needed, *optional) if name in given(row)}
    for name, value in numbers.items():
        if name == "probability" and not 0 <= value <= 1:
            raise Problem("The probability must be from 0 to 1.", where=name)
        if value < 0:
            raise Problem("Enter 0 or more.", where=name)
    return {"failure": kind | numbers} if model else {}


def read_row(row: Row) -> tuple[str, Document]:
    """The document's list that the row belongs in, and its entry there."""
    kind = row["kind"]
    try:
        documents.check_name(row["node"])
    except Problem as cause:
        raise Problem("%(cause)s", cause=cause, where="node") from None
    item: Document = {"name": row["node"], **({"label": row["label"]} if row["label"] else {})}
    if kind in engine.GATE_KINDS:
        _allow_only(row, {"inputs", *(["minimum"] if kind == "atleast" else [])}, kind)
        if kind == "atleast" and row["minimum"] is None:
            raise Problem("Say how many of the inputs must fail.", where="minimum")
        minimum = {"minimum": row["minimum"]} if kind == "atleast" else {}
        return "gates", item | {"kind": kind, "inputs": _names(row), **minimum}
    if kind in columns.HOUSES:
        _allow_only(row, (), kind)
        return "events", item | {"failure": {"kind": "house", "state": columns.HOUSES[kind]}}
    if kind == "transfer":
        _allow_only(row, {"inputs"}, kind)
        return "events", item | {"transfer": row["inputs"]}
    if kind == "parameter":
        _allow_only(row, {"formula"}, kind)
        return "parameters", item | {"expression": _expression(row["formula"], "formula")}
    if kind in columns.GROUP_MODELS:
        texts = row["factors"].split(columns.FACTOR_SEPARATOR) if row["factors"] else []
        factors = [_expression(text, "factors") if text.strip() else None for text in texts]
        group = {"model": kind, "members": _names(row), "factors": factors}
        return "groups", item | group | _failure(row, {"inputs", "factors"})
    item |= _failure(row, {"component", "uncertainty", "spread"})
    item |= {"component": row["component"]} if row["component"] else {}
    item |= {"symbol": kind} if kind != "basic" else {}
    if row["uncertainty"]:
        item["uncertainty"] = {"distribution": row["uncertainty"], "spread": row["spread"]}
    elif row["spread"] is not None:
        raise Problem("Say which distribution this spread belongs to.", where="uncertainty")
    return "events", item
