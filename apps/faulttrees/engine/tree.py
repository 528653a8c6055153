"""A fault tree as its author wrote it. Times and rates are in one unit, whichever the caller uses."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal, get_args

from apps.assets.engine.life import Life

from .traversal import bottom_up

MAX_NODES = 20_000
MAX_EXPRESSION_DEPTH = 50

GateKind = Literal["and", "or", "atleast", "not", "xor", "inhibit"]
GATE_KINDS: tuple[GateKind, ...] = get_args(GateKind)
Symbol = Literal["basic", "undeveloped", "conditioning"]
CommonCauseModel = Literal["beta", "mgl", "alpha", "phi"]
Spread = Literal["lognormal", "gamma", "normal", "uniform"]


@dataclass(frozen=True)
class Operation:
    """A node of an Open-PSA expression, named as its XML element is. `name` is that of a "parameter"."""

    operator: str
    arguments: tuple["Expression", ...] = ()
    name: str = ""
    unit: str = ""


Expression = float | Operation
TIME = Operation("system-mission-time")


@dataclass(frozen=True)
class Fixed:
    probability: float


@dataclass(frozen=True)
class ConstantRate:
    """Never repaired: Q(t) = 1 - exp(-failure_rate t)."""

    failure_rate: float


@dataclass(frozen=True)
class Lifetime:
    """Never repaired: Q(t) is the life's distribution function."""

    life: Life


@dataclass(frozen=True)
class Repairable:
    """The two-state Markov model, working at time 0. `repair_rate` is 1 / MTTR."""

    failure_rate: float
    repair_rate: float


@dataclass(frozen=True)
class PeriodicallyTested:
    """A failure stays hidden until a test. By default the first is after one interval, and repair instant."""

    failure_rate: float
    test_interval: float
    first_test: float | None = None
    repair_rate: float | None = None


@dataclass(frozen=True)
class House:
    state: bool


@dataclass(frozen=True)
class Formula:
    """An Open-PSA expression for the probability. It may hold parameters, the time and random deviates."""

    expression: Expression


Failure = Fixed | ConstantRate | Lifetime | Repairable | PeriodicallyTested | House | Formula


@dataclass(frozen=True)
class Uncertainty:
    """A random factor of mean 1 on the event's probability, failure rate or speed of ageing (1 / scale).

    `spread` is the error factor (95th percentile over median) of a lognormal, the coefficient of variation of
    a gamma or a normal, or the half-width of a uniform. Events of one component with equal uncertainty share
    each draw, since what is unknown is one rate.
    """

    distribution: Spread
    spread: float


@dataclass(frozen=True)
class MefDetails:
    """What an Open-PSA file says of a definition that the analysis has no use for, kept for export."""

    container: tuple[str, ...] = ()  # the fault tree, then the components, that it was defined in
    private: bool = False
    attributes: tuple[tuple[str, str, str], ...] = ()  # name, value, type


NO_DETAILS = MefDetails()


@dataclass(frozen=True)
class Gate:
    """XOR is true for an odd number of true inputs. Inhibit is an AND of its input and its condition."""

    name: str
    kind: GateKind
    inputs: tuple[str, ...] = ()
    minimum: int = 0  # the k of "atleast"
    label: str = ""
    mef: MefDetails = NO_DETAILS


@dataclass(frozen=True)
class Event:
    """A leaf. Events of one `component` stay independent; importance is also given for them together."""

    name: str
    failure: Failure | None = None
    component: str = ""
    label: str = ""
    symbol: Symbol = "basic"
    uncertainty: Uncertainty | None = None
    mef: MefDetails = NO_DETAILS


@dataclass(frozen=True)
class CommonCauseGroup:
    """Like events that can fail together. Each has the total probability of `failure`, or else its own.

    `factors` for n members: beta has one; mgl has beta, gamma... for levels 2 to at most n; alpha and phi
    have one for each level from 1 to at most n.
    """

    name: str
    model: CommonCauseModel
    members: tuple[str, ...]
    factors: tuple[Expression, ...]
    failure: Failure | None = None
    label: str = ""
    mef: MefDetails = NO_DETAILS


@dataclass(frozen=True)
class Parameter:
    name: str
    expression: Expression
    unit: str = ""
    label: str = ""
    mef: MefDetails = NO_DETAILS


@dataclass(frozen=True)
class Container:
    """An Open-PSA fault tree or component, or with no `mef.container` and `is_model`, the file's root."""

    name: str
    label: str = ""
    is_model: bool = False
    mef: MefDetails = NO_DETAILS


Named = Gate | Event | CommonCauseGroup | Parameter


@dataclass(frozen=True)
class FaultTree:
    """Gates and events share one namespace. An event that several gates name is one event."""

    top: str
    gates: tuple[Gate, ...] = ()
    events: tuple[Event, ...] = ()
    groups: tuple[CommonCauseGroup, ...] = ()
    parameters: tuple[Parameter, ...] = ()
    containers: tuple[Container, ...] = ()
    name: str = ""
    label: str = ""

    @cached_property
    def gate_named(self) -> dict[str, Gate]:
        return {gate.name: gate for gate in self.gates}

    @cached_property
    def event_named(self) -> dict[str, Event]:
        return {event.name: event for event in self.events}

    @cached_property
    def parameter_named(self) -> dict[str, Parameter]:
        return {parameter.name: parameter for parameter in self.parameters}

    @cached_property
    def group_of(self) -> dict[str, CommonCauseGroup]:
        return {member: group for group in self.groups for member in group.members}

    @property
    def namespaces(self) -> tuple[Sequence[Named], ...]:
        return self.groups, [*self.gates, *self.events], self.parameters

    def failure_of(self, event: Event) -> Failure | None:
        group = self.group_of.get(event.name)
        return group.failure if group and group.failure else event.failure

    def names_under(self, tops: Iterable[str]) -> list[str]:
        """These nodes and all below them, each once, inputs before their gates (as far as cycles allow)."""
        return bottom_up(tops, lambda name: gate.inputs if (gate := self.gate_named.get(name)) else ())

    def parameters_under(self, names: Iterable[str]) -> list[str]:
        """These parameters and all that they need, each after those that it needs itself."""
        return [name for name in bottom_up(names, self.parameters_needed_by) if name in self.parameter_named]

    def parameters_needed_by(self, name: str) -> list[str]:
        return parameters_in(parameter.expression) if (parameter := self.parameter_named.get(name)) else []

    def branch(self, top: str) -> "FaultTree":
        """The tree under one node, with the whole of each common-cause group that it touches."""
        names = set(self.names_under([top]))
        groups = tuple(group for group in self.groups if not names.isdisjoint(group.members))
        names.update(member for group in groups for member in group.members)
        return replace(
            self,
            top=top,
            gates=tuple(gate for gate in self.gates if gate.name in names),
            events=tuple(event for event in self.events if event.name in names),
            groups=groups,
        )

    def renamed(self, rename: Callable[[str], str]) -> "FaultTree":
        """The same tree with every gate, event, group and parameter under a new name."""

        def within(expression: Expression) -> Expression:
            if not isinstance(expression, Operation):
                return expression
            arguments = tuple(map(within, expression.arguments))
            return replace(expression, arguments=arguments, name=expression.name and rename(expression.name))

        def failing(failure: Failure | None) -> Failure | None:
            return Formula(within(failure.expression)) if isinstance(failure, Formula) else failure

        return replace(
            self,
            top=rename(self.top),
            gates=tuple(
                replace(g, name=rename(g.name), inputs=tuple(map(rename, g.inputs))) for g in self.gates
            ),
            events=tuple(replace(e, name=rename(e.name), failure=failing(e.failure)) for e in self.events),
            groups=tuple(
                replace(
                    group,
                    name=rename(group.name),
                    members=tuple(map(rename, group.members)),
                    factors=tuple(map(within, group.factors)),
                    failure=failing(group.failure),
                )
                for group in self.groups
            ),
            parameters=tuple(
                replace(p, name=rename(p.name), expression=within(p.expression)) for p in self.parameters
            ),
        )


def operations_in(expression: Expression) -> Iterator[Operation]:
    pending = [expression]
    while pending:
        if isinstance(item := pending.pop(), Operation):
            yield item
            pending.extend(item.arguments)


def parameters_in(expression: Expression) -> list[str]:
    return [operation.name for operation in operations_in(expression) if operation.operator == "parameter"]
