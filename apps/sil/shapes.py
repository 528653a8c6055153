"""The allocation and the catalogue, as the API's schema describes them."""

from apps.sil.engine.allocation import Credit, Level
from apps.studies.rest.shapes import (
    ANYTHING,
    FIGURE,
    each_of,
    maybe,
    named,
    shape,
)

_IN_WORDS = (str, "The level in English words, such as `SIL 2` or `Basic integrity`.")
_HAZARD = {
    "id": int,
    **each_of("code hazard", str),
    "tar_per_hour": (FIGURE, "The tolerable accident rate."),
    "theta": (FIGURE, "The share of time or space that is exposed."),
    "e": (FIGURE, "The factor for exposure."),
    "p": (FIGURE, "The factor for prevention."),
    "c": (FIGURE, "The factor for mitigation."),
    "thr_per_hour": (FIGURE, "The tolerable hazard rate: TAR / (E x P x C)."),
    **each_of("level level_from_tar_alone", Level),
    **each_of("sil sil_from_tar_alone", _IN_WORDS),
    "sil_from_matrix": (maybe(str), "The hazard's `matrix_level`, in words."),
    "barriers": [{"name": str, "role": str, "credit": Credit}],
    "tree": maybe({"name": str, "frequency_per_hour": FIGURE, "verdict": str}),
}
STEP = named(
    "Allocation",
    {
        "policy": ({str: ANYTHING}, "As in `sil/policy/`."),
        "hazards": [_HAZARD],
        "functions": [
            {
                **each_of("subsystem function strictest_hazard", str),
                "thr_per_hour": FIGURE,
                "level": Level,
                "sil": _IN_WORDS,
            }
        ],
    },
)
CATALOGUE = shape({"entries": [each_of("factor context description", str)]})
