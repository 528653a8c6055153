"""Why a likelihood has no peak, by the code that a result stores."""

from apps.problems import Problem

EXPLANATIONS = {
    "no_failures": Problem("No part has failed, so there is no finite estimate of its life."),
    "no_survival": Problem(
        "No part is known to have worked for any time, so there is no finite estimate. Add the ages at which "
        "parts were last seen working, or those of parts that still work."
    ),
    "one_age": Problem(
        "There is no finite estimate of the shape: all the failures could be at one age, and no part is "
        "known to have outlived it, so ever steeper curves fit better. A failure at another age, or a part "
        "that lasts longer, would settle it."
    ),
    "no_peak": Problem(
        "There is no finite estimate: ever more extreme parameters fit these records as well or better. It "
        "takes more failures, at different ages, or parts that were watched from new."
    ),
}
