"""The repair shop of the Petri-net benchmarks and tests: machines fail, wait for a crew, are repaired."""

from apps.petrinets.engine.net import Arc, Delay, Net, Place, Transition

MEAN_LIFE = 100.0
MEAN_REPAIR = 8.0


def repair_shop(machines: int, crews: int) -> Net:
    """Each machine has places and transitions of its own; only the crews are shared."""
    places, transitions, arcs = [Place("crews", crews)], [], []
    for number in range(machines):
        up, waiting, in_repair = (f"{state}_{number}" for state in ("up", "waiting", "in_repair"))
        fail, start, repair = (f"{event}_{number}" for event in ("fail", "start", "repair"))
        places += [Place(up, 1), Place(waiting), Place(in_repair)]
        transitions += [
            Transition(fail, Delay("exponential", mean=MEAN_LIFE)),
            Transition(start),
            Transition(repair, Delay("exponential", mean=MEAN_REPAIR)),
        ]
        arcs += [Arc(up, fail), Arc(waiting, fail, "output")]
        arcs += [Arc(waiting, start), Arc("crews", start), Arc(in_repair, start, "output")]
        arcs += [Arc(in_repair, repair), Arc(up, repair, "output"), Arc("crews", repair, "output")]
    return Net(tuple(places), tuple(transitions), tuple(arcs), name="Repair shop")
