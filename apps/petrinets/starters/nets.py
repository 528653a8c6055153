"""The templates' nets, with their times in hours."""

from typing import Any

from django.utils.translation import gettext as _
from django.utils.translation import pgettext

from apps.petrinets.engine.net import INFINITE, Amount, Arc, Delay, Measure, Net, Parameter, Place, Transition

_ACROSS, _DOWN = 130, 120


class _Sketch:
    """Nodes go on a grid, and a transition names its places in strings such as `takes="waiting crews"`."""

    def __init__(self) -> None:
        self.places: list[Place] = []
        self.transitions: list[Transition] = []
        self.arcs: list[Arc] = []

    def place(self, id_: str, name: str, column: float, row: float, tokens: Amount = 0) -> None:
        self.places.append(Place(id_, tokens, name, (column * _ACROSS, row * _DOWN)))

    def transition(
        self,
        id_: str,
        name: str,
        column: float,
        row: float,
        *,
        takes: str,
        gives: str,
        tests: str = "",
        **fields: Any,
    ) -> None:
        self.transitions.append(
            Transition(id_, name=name, position=(column * _ACROSS, row * _DOWN), **fields)
        )
        self.arcs += [Arc(place, id_) for place in takes.split()]
        self.arcs += [Arc(place, id_, "output") for place in gives.split()]
        self.arcs += [Arc(place, id_, "test") for place in tests.split()]

    def net(self, parameters: dict[str, float], *measures: Measure) -> Net:
        named = tuple(Parameter(name, value) for name, value in parameters.items())
        return Net(tuple(self.places), tuple(self.transitions), tuple(self.arcs), named, measures)


def inspection_and_replacement() -> Net:
    net = _Sketch()
    net.place("good", _("Good"), 0, 1, tokens=1)
    net.place("degraded", _("Degraded"), 2, 1)
    net.place("replacing", _("Being replaced"), 4, 1)
    net.place("inspected", _("Inspected"), 2, 3)
    wear = Delay("weibull", scale="life_scale", shape="life_shape")
    net.transition("wear", _("Wears"), 1, 1, takes="good", gives="degraded", delay=wear)
    net.transition(
        "fail",
        _("Fails"),
        3,
        1,
        takes="degraded",
        gives="replacing",
        delay=Delay("fixed", time="pf_interval"),
    )
    renewal = Delay("fixed", time="replacement_time")
    net.transition("renew", _("Renewed"), 2, -1.1, takes="replacing", gives="good", delay=renewal)
    age = Delay("fixed", time="replacement_age")
    net.transition(
        "retire",
        _("Reaches its age"),
        2.6,
        0.05,
        takes="",
        gives="replacing",
        delay=age,
        guard="#replacing == 0",
    )
    net.arcs += [Arc("good", "retire", "reset"), Arc("degraded", "retire", "reset")]
    dates = Delay("calendar", period="inspection_interval", offset="inspection_interval")
    net.transition("inspect", _("Inspection"), 0.5, 3, takes="", gives="inspected", delay=dates)
    net.transition(
        "find",
        _("Found"),
        3,
        2,
        takes="inspected degraded",
        gives="replacing",
        weight="detection",
        priority=1,
    )
    net.transition(
        "miss",
        _("Missed"),
        1,
        2,
        takes="inspected",
        gives="",
        tests="degraded",
        weight="1 - detection",
        priority=1,
    )
    net.transition("clear", _("Nothing to find"), 3.5, 3, takes="inspected", gives="")
    return net.net(
        {
            "life_scale": 2000, "life_shape": 2.5, "pf_interval": 200, "inspection_interval": 100,
            "detection": 0.9, "replacement_time": 8, "inspection_cost": 50, "spare_cost": 1000,
            "failure_cost": 10000, "replacement_age": 3000,
        },
        Measure("available", "probability", "#replacing == 0", name=_("Available")),
        Measure(
            "cost",
            "cost",
            per_firing=(("inspect", "inspection_cost"), ("renew", "spare_cost"), ("fail", "failure_cost")),
            name=_("Cost"),
        ),
    )  # fmt: skip


def k_out_of_n() -> Net:
    net = _Sketch()
    net.place("working", _("Working"), 0, 0, tokens="units")
    net.place("waiting", _("Waiting"), 2, 0)
    net.place("in_repair", _("In repair"), 2, 2)
    net.place("free_crews", _("Free crews"), 1.6, 1, tokens="crews")
    life, repair = Delay("exponential", mean="mtbf"), Delay("exponential", mean="mttr")
    net.transition("fail", _("Fails"), 1, 0, takes="working", gives="waiting", delay=life, servers=INFINITE)
    net.transition("start", _("Repair starts"), 3, 1, takes="waiting free_crews", gives="in_repair")
    net.transition(
        "repair",
        _("Repaired"),
        0.6,
        2,
        takes="in_repair",
        gives="working free_crews",
        delay=repair,
        servers=INFINITE,
    )
    return net.net(
        {
            "units": 4,
            "needed": 3,
            "crews": 1,
            "mtbf": 1000,
            "mttr": 24,
            "crew_rate": 60,
            "downtime_rate": 5000,
        },
        Measure("down", "probability", "#working < needed", name=_("System down")),
        Measure("cost", "cost", "crews * crew_rate + downtime_rate * (#working < needed)", name=_("Cost")),
    )


def spares() -> Net:
    net = _Sketch()
    net.place("working", _("Working"), 0, 0, tokens="units")
    net.place("failed", pgettext("part", "Failed"), 2, 0)
    net.place("fitting", _("Being fitted"), 2, 2)
    net.place("stock", _("In stock"), 4.4, 1, tokens="spares")
    net.place("ordered", _("On order"), 2.6, -0.9)
    life, fitting, lead = (
        Delay("exponential", mean="mtbf"),
        Delay("fixed", time="fitting_time"),
        Delay("fixed", time="lead_time"),
    )
    net.transition(
        "fail", _("Fails"), 1, 0, takes="working", gives="failed ordered", delay=life, servers=INFINITE
    )
    net.transition("issue", _("Spare issued"), 3, 1, takes="failed stock", gives="fitting")
    net.transition(
        "fit", _("Fitted"), 0.6, 2, takes="fitting", gives="working", delay=fitting, servers=INFINITE
    )
    net.transition(
        "deliver", _("Delivered"), 4.4, -0.9, takes="ordered", gives="stock", delay=lead, servers=INFINITE
    )
    return net.net(
        {
            "units": 10, "spares": 2, "mtbf": 5000, "fitting_time": 4, "lead_time": 720, "spare_cost": 2000,
            "holding_rate": 0.5, "downtime_rate": 40,
        },
        Measure("shortage", "probability", "#failed > 0", name=_("Waiting for a spare")),
        Measure("share_working", "mean", "#working / units", name=_("Share of units working")),
        Measure(
            "cost",
            "cost",
            "holding_rate * #stock + downtime_rate * (units - #working)",
            (("issue", "spare_cost"),),
            name=_("Cost"),
        ),
    )  # fmt: skip


def standby() -> Net:
    net = _Sketch()
    net.place("duty_up", _("Duty unit running"), 0, 1, tokens=1)
    net.place("duty_down", _("Duty unit in repair"), 2, 1)
    repair = Delay("lognormal", median="repair_median", sigma="repair_sigma")
    life = Delay("exponential", mean="duty_mtbf")
    net.transition("duty_fail", _("Duty unit fails"), 1, 0, takes="duty_up", gives="duty_down", delay=life)
    net.transition(
        "duty_repair", _("Duty unit repaired"), 1, 2, takes="duty_down", gives="duty_up", delay=repair
    )
    net.place("ready", _("Standby ready"), 3.2, 1, tokens=1)
    net.place("hidden", _("Failed, unseen"), 5.4, 0)
    net.place("found", _("Standby in repair"), 5.4, 2)
    dormant, tests = Delay("exponential", mean="standby_mtbf"), Delay("calendar", period="test_interval")
    net.transition("standby_fail", _("Standby fails"), 4.2, 0, takes="ready", gives="hidden", delay=dormant)
    net.transition("test", _("Test finds it"), 6.9, 1, takes="hidden", gives="found", delay=tests)
    net.transition(
        "demand", _("Demand finds it"), 5.4, 1, takes="hidden", gives="found", guard="#duty_down > 0"
    )
    net.transition(
        "standby_repair", _("Standby repaired"), 4.2, 2, takes="found", gives="ready", delay=repair
    )
    return net.net(
        {
            "duty_mtbf": 2000,
            "standby_mtbf": 10000,
            "test_interval": 720,
            "repair_median": 12,
            "repair_sigma": 0.5,
        },
        Measure("lost", "probability", "#duty_down > 0 and #ready == 0", name=_("Function lost")),
        Measure("unprotected", "probability", "#ready == 0", name=_("Standby unavailable")),
    )


def imperfect_repair() -> Net:
    net = _Sketch()
    net.place("as_new", _("As new"), 0, 0, tokens=1)
    net.place("worn", _("Patched up"), 0, 2)
    net.place("in_repair", _("In repair"), 1.8, 1)
    net.place("repaired", _("Repair done"), 4, 1)
    new = Delay("weibull", scale="life_scale", shape="life_shape")
    worn = Delay("weibull", scale="life_scale * patched_life", shape="life_shape")
    repair = Delay("triangular", low="repair_time / 2", mode="repair_time", high="repair_time * 3")
    net.transition("fail_new", _("Fails"), 0.8, 0.7, takes="as_new", gives="in_repair", delay=new)
    net.transition("fail_worn", _("Fails sooner"), 0.8, 1.5, takes="worn", gives="in_repair", delay=worn)
    net.transition("repair", _("Repair"), 2.9, 1, takes="in_repair", gives="repaired", delay=repair)
    net.transition("perfect", _("Perfect"), 2.9, 0, takes="repaired", gives="as_new", weight="perfect_share")
    net.transition(
        "imperfect", _("Imperfect"), 2.9, 2.4, takes="repaired", gives="worn", weight="1 - perfect_share"
    )
    return net.net(
        {
            "life_scale": 1500,
            "life_shape": 2,
            "patched_life": 0.4,
            "perfect_share": 0.7,
            "repair_time": 10,
            "repair_cost": 800,
        },
        Measure("available", "probability", "#in_repair == 0", name=_("Available")),
        Measure("cost", "cost", per_firing=(("repair", "repair_cost"),), name=_("Cost")),
    )
