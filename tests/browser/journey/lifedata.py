"""The seal's life, fitted to its records."""

import csv
from functools import cache
from typing import Any

from pytest import approx
from scipy import stats

from tests.browser.journey.engineer import SAMPLES, Engineer, number


@cache
def seal_life() -> Any:
    """SciPy's Weibull fit to the same records."""
    rows = list(csv.reader((SAMPLES / "seal-lives.csv").read_text().splitlines()))[1:]
    ages, suspended = [float(row[1]) for row in rows], [row[2] != "Failed" for row in rows]
    shape, _, scale = stats.weibull_min.fit(stats.CensoredData.right_censored(ages, suspended), floc=0)
    return stats.weibull_min(c=shape, scale=scale)


def fit_the_seals_life(user: Engineer) -> None:
    user.go_to("Life data")
    user.press("New set of life data")
    user.choose("Component", "Mechanical seal (P-101-S)")
    user.press("Save", "Import or paste records")
    user.upload("seal-lives.csv")
    user.sees("Ready to import. New: 20.")
    user.press("Import")
    user.wait_for_result()
    user.sees("The part wears out")
    weibull = user.table("Fits, with 95% intervals", "Distribution")["Weibull"]
    assert number(weibull["Shape"]) == approx(seal_life().kwds["c"], abs=0.005)
    assert number(weibull["Scale (h)"]) == approx(seal_life().kwds["scale"], rel=1e-3)
    user.audit()
    user.picture("fit", user.main.get_by_role("figure", name="Probability plot"))
    user.press("Use the Weibull fit")
    user.sees("The Weibull fit is in use")
