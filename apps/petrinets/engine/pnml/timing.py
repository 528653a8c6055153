"""Other tools' timing, as the fields of a transition in `net_json`."""

from typing import Any
from xml.etree.ElementTree import Element

from apps.problems import Problem

from ..net import INFINITE
from .elements import PM4PY_TOOL, label, number, tool_data

# pm4py's parameters, in its order. They are scipy's, where "loc" is our offset.
PM4PY_DELAYS = {
    "IMMEDIATE": ("immediate", ()),
    "DETERMINISTIC": ("fixed", ("time",)),
    "EXPONENTIAL": ("exponential", ("rate",)),
    "UNIFORM": ("uniform", ("low", "width")),
    "NORMAL": ("normal", ("mean", "sigma")),
    "LOGNORMAL": ("lognormal", ("sigma", "offset", "median")),
    "GAMMA": ("gamma", ("shape", "offset", "scale")),
}


class UnknownTiming(Problem):
    """The net is sound, but this delay has no counterpart here."""


def foreign_timing(transition: Element) -> dict[str, Any]:
    if (data := tool_data(transition, PM4PY_TOOL)) is not None:
        return _pm4py(
            {child.get("key", ""): (child.text or "").strip() for child in data.findall("property")}
        )
    if label(transition, "timed") or label(transition, "rate"):
        return _pipe(transition)
    return {"delay": {"kind": "untimed"}}


def _pm4py(properties: dict[str, str]) -> dict[str, Any]:
    name = properties.get("distributionType", "").upper()
    values = [
        number(text) for text in properties.get("distributionParameters", "").split(";") if text.strip()
    ]
    kind, fields = PM4PY_DELAYS.get(name, ("", ()))
    if not kind or (fields and len(values) != len(fields)):
        raise UnknownTiming("Its distribution %(name)s is not known in this form.", name=name[:60])
    delay: dict[str, Any] = dict(zip(fields, values, strict=False))
    if kind == "uniform":
        delay["high"] = delay["low"] + delay.pop("width")
    return {
        "delay": {"kind": kind, **delay},
        "priority": number(properties.get("priority") or "0"),
        "weight": number(properties.get("weight") or "1"),
    }


def _pipe(transition: Element) -> dict[str, Any]:
    """An immediate transition's `rate` is its weight. A rate that is no number is kept as an expression."""
    text = label(transition, "rate") or "1"
    try:
        rate: float | str = number(text)
    except Problem:
        rate = text
    if not _is_true(label(transition, "timed") or "true"):
        priority = number(label(transition, "priority") or "1")
        return {"delay": {"kind": "immediate"}, "weight": rate, "priority": priority}
    servers = INFINITE if _is_true(label(transition, "infiniteServer") or "false") else 1
    return {"delay": {"kind": "exponential", "rate": rate}, "servers": servers}


def _is_true(text: str) -> bool:
    if text.lower() not in ("true", "false", "1", "0"):
        raise Problem("“%(text)s” is neither true nor false.", text=text[:60])
    return text.lower() in ("true", "1")
