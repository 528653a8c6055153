"""The allocation and the catalogue, as the API's schema describes them."""

from apps.sil.engine.allocation import Credit
from apps.studies.rest.shapes import (
    ANYTHING,
    FIGURE,
    each_of,
    maybe,
    named,
    one_of,
    shape,
)

_LEVEL = one_of("Basic integrity", "SIL 1", "SIL 2", "SIL 3", "SIL 4", "Beyond SIL 4")
_HAZARD = {
    "id": int,
    **each_of("code hazard", str),
    "tar_per_hour": (FIGURE, "The tolerable accident rate."),
    "theta": (FIGURE, "The share of time or space that is exposed."),
    "e": (FIGURE, "The factor for exposure."),
    "p": (FIGURE, "The factor for prevention."),
    "c": (FIGURE, "The factor for mitigation."),
    "thr_per_hour": (FIGURE, "The tolerable hazard rate: TAR / (E x P x C)."),
    **each_of("sil sil_from_tar_alone", _LEVEL),
    "sil_from_matrix": (maybe(_LEVEL), "The hazard's `matrix_level`, in words."),
    "barriers": [{"name": str, "role": str, "credit": Credit}],
    "tree": maybe({"name": str, "frequency_per_hour": FIGURE, "verdict": str}),
}
STEP = named(
    "Allocation",
    {
        "policy": ({str: ANYTHING}, "As in `sil/policy/`."),
        "hazards": [_HAZARD],
        "functions": [
            {**each_of("subsystem function strictest_hazard", str), "thr_per_hour": FIGURE, "sil": _LEVEL}
        ],
    },
)
CATALOGUE = shape({"entries": [each_of("factor context description", str)]})
