"""What stops a tree from being analysed. A `Problem`'s `where` names its node, group or parameter."""

import math
from collections import Counter
from collections.abc import Iterator
from typing import get_args

from apps.problems import Problem

from .operators import OPERATORS
from .traversal import cycle_closers
from .tree import (
    GATE_KINDS,
    MAX_NODES,
    CommonCauseGroup,
    CommonCauseModel,
    ConstantRate,
    Event,
    Expression,
    Failure,
    FaultTree,
    Fixed,
    Formula,
    Gate,
    House,
    Lifetime,
    PeriodicallyTested,
    Repairable,
    Uncertainty,
    operations_in,
    parameters_in,
)

MAX_COMMON_CAUSE_EVENTS = 5_000
# Published alpha factors are rounded, and their formula normalises them.
FACTOR_SUM_TOLERANCE = {"alpha": 0.01, "phi": 1e-4}


def validate(tree: FaultTree) -> None:
    """Raises the first problem under the top. Loose nodes beside the tree do not matter."""
    for problem in _problems(tree, tree.names_under([tree.top]), every_definition=False):
        raise problem


def find_problems(tree: FaultTree) -> list[Problem]:
    """The problems of all nodes, attached to the top or not."""
    return list(_problems(tree, [*tree.gate_named, *tree.event_named], every_definition=True))


def finished_nodes(tree: FaultTree) -> list[str]:
    """The gates and events with no problem at or below them, inputs first."""
    if (count := len(tree.gates) + len(tree.events)) > MAX_NODES:
        raise too_many_nodes(count)
    faulty = {problem.where for problem in find_problems(tree)}
    parameters: set[str] = set()
    for name in tree.parameters_under(tree.parameter_named):
        if name not in faulty and parameters.issuperset(tree.parameters_needed_by(name)):
            parameters.add(name)
    for group in tree.groups:
        if group.name in faulty or not all(
            parameters.issuperset(parameters_in(each)) for each in group.factors
        ):
            faulty.update(group.members)
    finished: dict[str, None] = {}
    for name in tree.names_under([*tree.gate_named, *tree.event_named]):
        if gate := tree.gate_named.get(name):
            ready = all(item in finished for item in gate.inputs)
        elif event := tree.event_named.get(name):
            failure = tree.failure_of(event)
            ready = not isinstance(failure, Formula) or parameters.issuperset(
                parameters_in(failure.expression)
            )
        else:
            continue
        if ready and name not in faulty:
            finished[name] = None
    return list(finished)


def too_many_nodes(count: int) -> Problem:
    return Problem("The tree has %(count)s nodes; the limit is %(limit)s.", count=count, limit=MAX_NODES)


def check_time(time: float, where: str = "mission_time") -> None:
    if isinstance(time, bool) or not isinstance(time, int | float) or not 0 <= time < 1e300:
        raise Problem("The mission time must be a finite number, zero or more.", where=where)


def parameters_used(tree: FaultTree, events: list[Event]) -> list[str]:
    """The parameters that these events and their groups need, each after those that it needs itself."""
    failures = [tree.failure_of(event) for event in events]
    expressions = [failure.expression for failure in failures if isinstance(failure, Formula)]
    expressions += [factor for group in _groups_of(tree, events) for factor in group.factors]
    return tree.parameters_under(name for expression in expressions for name in parameters_in(expression))


def _groups_of(tree: FaultTree, events: list[Event]) -> list[CommonCauseGroup]:
    names = {event.name for event in events}
    return [group for group in tree.groups if not names.isdisjoint(group.members)]


def _problems(tree: FaultTree, names: list[str], every_definition: bool) -> Iterator[Problem]:
    if (count := len(tree.gates) + len(tree.events)) > MAX_NODES:
        yield too_many_nodes(count)
        return
    if tree.top not in tree.gate_named and tree.top not in tree.event_named:
        yield Problem("The tree has no top event.", where=tree.top)
    for definitions in tree.namespaces:
        for name, uses in Counter(definition.name for definition in definitions).items():
            if not name:
                yield Problem("Every gate, event, group and parameter needs a name.")
            elif uses > 1:
                yield Problem("The name %(name)s is defined more than once.", name=name, where=name)

    gates = [tree.gate_named[name] for name in names if name in tree.gate_named]
    events = [tree.event_named[name] for name in names if name in tree.event_named]
    for gate in gates:
        yield from _gate_problems(tree, gate)
    starts = [tree.top, *(gate.name for gate in gates)]
    for name, child in cycle_closers(
        starts, lambda n: g.inputs if (g := tree.gate_named.get(n)) else ()
    ).items():
        yield Problem(
            "Gate %(gate)s is in a cycle: its input %(input)s leads back to it.",
            gate=name,
            input=child,
            where=name,
        )

    for event in events:
        failure = tree.failure_of(event)
        if failure is None:
            yield Problem(
                "Event %(event)s has no probability or failure model.", event=event.name, where=event.name
            )
            continue
        yield from _at(event.name, _failure_problems(tree, failure))
        if event.uncertainty:
            yield from _at(event.name, _uncertainty_problems(event.uncertainty, failure))
    for group in tree.groups if every_definition else _groups_of(tree, events):
        yield from _at(group.name, _group_problems(tree, group))

    parameters = list(tree.parameter_named) if every_definition else parameters_used(tree, events)
    for name in parameters:
        yield from _at(name, _expression_problems(tree, tree.parameter_named[name].expression))
    for name in cycle_closers(parameters, tree.parameters_needed_by):
        yield Problem("Parameter %(name)s is defined in terms of itself.", name=name, where=name)


def _at(name: str, causes: Iterator[Problem]) -> Iterator[Problem]:
    return (Problem("%(name)s: %(cause)s", name=name, cause=cause, where=name) for cause in causes)


def _gate_problems(tree: FaultTree, gate: Gate) -> Iterator[Problem]:
    name, count = gate.name, len(gate.inputs)
    for missing in gate.inputs:
        if missing not in tree.gate_named and missing not in tree.event_named:
            yield Problem(
                "Gate %(gate)s has the input %(input)s, which is not defined.",
                gate=name,
                input=missing,
                where=name,
            )
    if gate.kind not in GATE_KINDS:
        yield Problem(
            "Gate %(gate)s is of the unknown kind “%(kind)s”.", gate=name, kind=gate.kind, where=name
        )
    elif not count:
        yield Problem("Gate %(gate)s has no inputs.", gate=name, where=name)
    elif gate.kind == "not" and count != 1:
        yield Problem("NOT gate %(gate)s must have exactly one input.", gate=name, where=name)
    elif gate.kind == "inhibit" and count != 2:
        yield Problem("Inhibit gate %(gate)s must have one input and one condition.", gate=name, where=name)
    elif gate.kind == "atleast" and not 1 <= gate.minimum <= count:
        yield Problem(
            "Gate %(gate)s asks for %(minimum)s of its %(count)s inputs; choose from 1 to %(count)s.",
            gate=name,
            minimum=gate.minimum,
            count=count,
            where=name,
        )
    elif gate.kind in ("atleast", "xor") and len(set(gate.inputs)) < count:
        # Under AND and OR a repeat changes nothing; here it would be counted twice, which is seldom meant.
        yield Problem("Gate %(gate)s has the same input more than once.", gate=name, where=name)


def _failure_problems(tree: FaultTree, failure: Failure) -> Iterator[Problem]:
    given = failure.probability if isinstance(failure, Fixed) else getattr(failure, "expression", None)
    if isinstance(given, int | float) and not 0 <= given <= 1:
        yield Problem("The probability must be from 0 to 1.")
    if (
        isinstance(failure, ConstantRate | Repairable | PeriodicallyTested)
        and not 0 <= failure.failure_rate < math.inf
    ):
        yield Problem("The failure rate must be a finite number, zero or more.")
    if (
        isinstance(failure, Repairable | PeriodicallyTested)
        and not 0 <= (failure.repair_rate or 0) < math.inf
    ):
        yield Problem("The repair rate must be a finite number, zero or more.")
    if isinstance(failure, PeriodicallyTested):
        if not 0 < failure.test_interval < math.inf:
            yield Problem("The test interval must be a finite number above zero.")
        if not 0 <= (failure.first_test or 0) < math.inf:
            yield Problem("The time of the first test must be a finite number, zero or more.")
    if isinstance(failure, Lifetime):
        if not (0 < failure.life.scale < math.inf and 0 < failure.life.shape < math.inf):
            yield Problem("The scale and the shape of a life must be finite numbers above zero.")
        elif failure.life.distribution == "exponential" and failure.life.shape != 1:
            yield Problem("An exponential life has the shape 1.")
    if isinstance(failure, Formula):
        yield from _expression_problems(tree, failure.expression)


def _uncertainty_problems(uncertainty: Uncertainty, failure: Failure) -> Iterator[Problem]:
    if isinstance(failure, House | Formula):
        yield Problem("A house event or a formula takes no uncertainty; in a formula, use a random deviate.")
    elif uncertainty.distribution == "lognormal":
        if not 1 <= uncertainty.spread <= 1e6:
            yield Problem("The error factor must be from 1 to 1,000,000.")
    elif uncertainty.distribution == "gamma":
        if not 1e-6 <= uncertainty.spread <= 100:
            yield Problem("The coefficient of variation must be from 0.000001 to 100.")
    elif not 0 < uncertainty.spread <= 1:
        yield Problem("The spread must be above 0 and at most 1.")


def _expression_problems(tree: FaultTree, expression: Expression) -> Iterator[Problem]:
    for operation in operations_in(expression):
        operator = OPERATORS.get(operation.operator)
        if operator is None:
            yield Problem("The operation “%(operator)s” is not supported.", operator=operation.operator)
        elif len(operation.arguments) not in operator.counts:
            yield Problem(
                "The operation “%(operator)s” cannot take %(count)s arguments.",
                operator=operation.operator,
                count=len(operation.arguments),
            )
        elif operation.operator == "parameter" and operation.name not in tree.parameter_named:
            yield Problem("Parameter %(name)s is not defined.", name=operation.name)


def _group_problems(tree: FaultTree, group: CommonCauseGroup) -> Iterator[Problem]:
    size = len(group.members)
    if size < 2 or len(set(group.members)) < size:
        yield Problem("A common-cause group needs two or more members, each named once.")
        return
    members = []
    for name in group.members:
        event = tree.event_named.get(name)
        if event is None or isinstance(tree.failure_of(event), House) or isinstance(event.failure, House):
            yield Problem("The member %(name)s is not a basic event of this tree.", name=name)
        elif tree.group_of[name] is not group:
            yield Problem(
                "The member %(name)s is also in group %(other)s.", name=name, other=tree.group_of[name].name
            )
        else:
            members.append(event)
    if len({(tree.failure_of(event), event.uncertainty) for event in members}) > 1:
        yield Problem("The members of a common-cause group must have the same failure model and uncertainty.")
    if group.model not in get_args(CommonCauseModel):
        yield Problem("The common-cause model “%(model)s” is not supported.", model=group.model)
        return
    most = {"beta": 1, "mgl": size - 1}.get(group.model, size)
    if not 1 <= len(group.factors) <= most:
        yield Problem(
            "This group takes from 1 to %(most)s factors, not %(count)s.", most=most, count=len(group.factors)
        )
    elif group.model != "beta":
        levels = len(group.factors) + (group.model == "mgl")
        if sum(math.comb(size, level) for level in range(2, min(levels, 14) + 1)) > MAX_COMMON_CAUSE_EVENTS:
            yield Problem(
                "This group has over %(limit)s ways to fail together. Use fewer levels or a beta factor.",
                limit=MAX_COMMON_CAUSE_EVENTS,
            )
    for factor in group.factors:
        if isinstance(factor, int | float) and not 0 <= factor <= 1:
            yield Problem("Common-cause factors must be from 0 to 1.")
        yield from _expression_problems(tree, factor)
    if group.model in ("alpha", "phi") and all(isinstance(factor, int | float) for factor in group.factors):
        total = sum(factor for factor in group.factors if isinstance(factor, int | float))
        if abs(total - 1) > FACTOR_SUM_TOLERANCE[group.model]:
            yield Problem("The factors must add up to 1, not %(total)s.", total=f"{total:.6g}")
