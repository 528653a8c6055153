"""The board and an entry's placement, as the API's schema describes them."""

from apps.monitoring.engine.thresholds import Region
from apps.studies.rest.shapes import (
    FIGURE,
    each_of,
    maybe,
    named,
)

_THRESHOLDS = {
    **each_of("rg_low rg_high", (FIGURE, "An end of the risk gradient.")),
    "baseline_rm": (FIGURE, "The baseline risk magnitude."),
    **each_of("lor_low lor_high", (FIGURE, "An end of the ALARP region.")),
}
_PLACEMENT = {
    "region": Region,
    "response": (str, "What to do about it, in words."),
    "rule": str,
    "criticality": (FIGURE, "The entry's score, or that of its level."),
    "frequency": (FIGURE, "The factor's faults per day, over the `window_days` that end with the entry."),
    "rm": (FIGURE, "The risk magnitude."),
    "status_line": (FIGURE, "What the `rule` compares with `lor_low` and `lor_high`."),
    **_THRESHOLDS,
}
PLACEMENT = named("Placement", _PLACEMENT, "What was decided about an entry when it was logged.")
_FACTOR = {
    "id": int,
    **each_of("code name", str),
    "rank": maybe(int),
    "k": FIGURE,
    **_THRESHOLDS,
    "by_k": ([{"k": float, **_THRESHOLDS}], "The thresholds at other values of k."),
    "error": (str, "Why it has no thresholds."),
    "latest": maybe({"date": str, **_PLACEMENT}),
    "open_alert": bool,
}
STEP = named(
    "Board",
    {
        "rule": str,
        "level_scores": [float],
        **each_of("window_days alarp_from_level intolerable_from_level", float),
        "accident_probability": FIGURE,
        "factors": [_FACTOR],
    },
)
