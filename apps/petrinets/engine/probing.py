"""A short first look at a long simulation, so that a place that fills for ever is named in a moment."""

from apps.problems import Problem

from .reachability import reach
from .settings import Settings
from .simulation import Simulator

RUNAWAY_TOKENS = 1_000_000
_ENOUGH_FIRINGS = 4_000_000
_SEARCHED_STATES = 20_000


def refuse_runaway(simulator: Simulator, settings: Settings) -> None:
    """Makes the start of the first run, up to a quarter. A short run goes on, and ends with a warning."""
    resolved, time = simulator.resolved, settings.horizon / 4
    if time == 0:
        return
    simulator.begin(time, settings.seed, range(1))
    while not simulator.go_on() and simulator.machine.status["firings"][0] < 2 * _ENOUGH_FIRINGS:
        pass
    simulator.finish()
    status = simulator.machine.status[0]
    gains = simulator.machine.marking[: len(resolved.marking)] - resolved.marking
    if status["firings"] < _ENOUGH_FIRINGS or gains.max(initial=0) <= RUNAWAY_TOKENS:
        return
    for index in reach(resolved, _SEARCHED_STATES).unbounded:
        if gains[index] > RUNAWAY_TOKENS:
            raise Problem(
                "Place %(place)s seems unbounded: it holds more than %(tokens)s tokens at time %(time)s.",
                place=resolved.net.places[index].label,
                tokens=RUNAWAY_TOKENS,
                time=f"{status['now']:.6g}",
                where=resolved.net.places[index].id,
            )
