"""Adaptive integration of several curves at once, asking for many points a call.

SciPy's `quad_vec` asks for one point a call, and each call here walks every event in Python.
"""

from collections.abc import Callable

import numpy as np

from .nodes import Floats

TOLERANCE = 1e-9  # aimed for
ACCEPTED = 1e-5
ROUNDS = 120
POINTS = 9


def _weights(places: Floats) -> Floats:
    """The rule on [0, 1] that is exact for polynomials through these places."""
    powers = np.arange(len(places))
    return np.linalg.solve(places ** powers[:, None], 1 / (powers + 1)).astype(float)


# Clenshaw-Curtis. Its ends notice a transient far shorter than the panel, which Gauss's points would miss.
_PLACES = (1 - np.cos(np.linspace(0, np.pi, POINTS))) / 2
_FINE = _weights(_PLACES)
_COARSE = np.zeros(POINTS)
_COARSE[::2] = _weights(_PLACES[::2])


def integrate(curves: Callable[[Floats], Floats], edges: Floats, most_points: int) -> Floats:
    """The integral of each column of `curves(times)`, which may jump at `edges`. NaN if unsettled."""
    starts, ends = edges[:-1], edges[1:]
    settled = settled_error = np.zeros(1)
    for _ in range(ROUNDS):
        widths = (ends - starts)[:, None]
        inset = np.minimum(1e-14 * ends[:, None], widths / 4)  # keeps to this side of a jump
        times = starts[:, None] + inset + (widths - 2 * inset) * _PLACES
        values = curves(times.ravel()).reshape(*times.shape, -1).transpose(0, 2, 1)
        with np.errstate(invalid="ignore"):
            areas, errors = widths * (values @ _FINE), widths * np.abs(values @ (_FINE - _COARSE))
            total, error = settled + areas.sum(axis=0), settled_error + errors.sum(axis=0)
            allowed = TOLERANCE * np.abs(total)
            rough = ((errors > allowed * np.maximum(widths / edges[-1], 1e-3)) & (error > allowed)).any(
                axis=1
            )
        most_points -= times.size
        if not rough.any() or 2 * POINTS * rough.sum() > most_points:
            break
        settled, settled_error = (
            settled + areas[~rough].sum(axis=0),
            settled_error + errors[~rough].sum(axis=0),
        )
        middles = (starts[rough] + ends[rough]) / 2
        starts, ends = np.concatenate([starts[rough], middles]), np.concatenate([middles, ends[rough]])
    return np.where(error <= ACCEPTED * np.abs(total), total, np.nan)
