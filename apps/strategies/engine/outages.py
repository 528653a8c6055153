"""When replacements take so long that a fault tree gets too low a figure from the simulation.

A part cannot fail while it is being replaced, but its exposure is taken over the whole horizon.
"""

#: The share of the time from which a result says so.
MATTERS = 0.02


def outage_share(down: float, failed: float, hidden: bool) -> float:
    """From the shares of time that the part is down, and down for a failure; 0 if too small to matter.

    A hidden failure's exposure is the second, so only the rest of the first is missing from it.
    """
    share = down - failed if hidden else down
    return share if share >= MATTERS else 0.0
