"""How often a factor's faults occur."""

from bisect import bisect_right
from collections import Counter
from collections.abc import Sequence


def frequencies(logged_days: Sequence[int], new_days: Sequence[int], window: int) -> list[float]:
    """For each new fault, the faults per day over the `window` days that end with it; at most 1.

    Days are ordinals. The new faults count as if they were logged one by one in order of date, so the order
    of a file's rows matters only within one day.
    """
    logged, new = sorted(logged_days), sorted(new_days)
    so_far_that_day: Counter[int] = Counter()
    found = []
    for day in new_days:
        so_far_that_day[day] += 1
        count = (
            bisect_right(logged, day)
            - bisect_right(logged, day - window)
            + bisect_right(new, day - 1)
            - bisect_right(new, day - window)
            + so_far_that_day[day]
        )
        found.append(min(count / window, 1.0))
    return found
