"""Small nets with known answers, and a short way to write more."""

import json

from apps.petrinets.engine.net import Arc, Delay, Net, Parameter, Place, Transition
from tests.files import public

_MARKS = {"?": "test", "!": "inhibitor", "~": "reset"}


def net_of(marking, *steps, measures=(), **parameters):
    """Each step is a transition and its arcs, as "2*a ?b !c ~d -> e": ? tests, ! inhibits and ~ resets."""
    arcs = []
    for transition, text in steps:
        for side, kind in zip(text.split("->"), ("input", "output"), strict=True):
            for word in side.split():
                weight, _, place = word.lstrip("?!~").rpartition("*")
                arcs.append(Arc(place, transition.id, _MARKS.get(word[0], kind), int(weight or 1)))
    places = dict.fromkeys([*marking, *(arc.place for arc in arcs)])
    return Net(
        tuple(Place(place, marking.get(place, 0)) for place in places),
        tuple(transition for transition, _ in steps),
        tuple(arcs),
        tuple(Parameter(name, value) for name, value in parameters.items()),
        tuple(measures),
    )


def exponential(name, mean, **fields):
    return Transition(name, Delay("exponential", mean=mean), **fields)


def fixed(name, time, **fields):
    return Transition(name, Delay("fixed", time=time), **fields)


def repairable(repair=None, **rest):
    """Up for 94 on average and down for 6: available 0.94 of the time."""
    return net_of(
        {"up": 1},
        (exponential("fail", 94), "up -> down"),
        (repair or fixed("repair", 6), "down -> up"),
        **rest,
    )


def kanban(cards):
    """The net, and its published answers."""
    source = json.loads(public("pnml/kanban.json").read_text())
    steps = [
        (
            Transition(step["name"], Delay("exponential", rate=step["rate"])),
            " ".join([*step["inputs"], "->", *step["outputs"]]),
        )
        for step in source["transitions"]
    ]
    return net_of({f"k{cell}": cards for cell in "1234"}, *steps), source["recomputed_by_N"][str(cards)]


def random_net(generator, delays):
    """Every kind of arc, guards, servers and priorities. It is bounded, and has no zero-time loop."""
    places, steps = list("abcd"), []
    for number in range(7):
        is_immediate = number >= 5
        source, target = sorted(generator.sample(places, 2)) if is_immediate else generator.sample(places, 2)
        other = generator.choice(places)
        extra = generator.choice(["", "", f"?{other}", f"!2*{other}", f"~{other}"])
        takes = "" if number == 0 else generator.choice([source, source, f"2*{source}"])
        transition = Transition(
            f"t{number}",
            Delay() if is_immediate else generator.choice(delays),
            priority=generator.choice([0, 0, 1]),
            weight=generator.choice([1, 1, 3]),
            guard=generator.choice(["", "", "", "#a + #b != 2", "#c <= #d"]),
            servers=generator.choice([1, 2, "infinite"] if takes else [1, 2]),
            memory=generator.choice(["resample", "keep"]),
        )
        steps.append((transition, f"{takes} {extra} !4*{target} !9*a -> {target}"))
    steps.append((Transition("drain", generator.choice(delays)), "d ->"))
    return net_of({place: generator.randrange(3) for place in places}, *steps)
