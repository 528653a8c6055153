"""The numbers of events and parameters: at given times, at their means or drawn at random."""

import math
from collections.abc import Callable

import numpy as np

from . import laws
from .laws import State, Value
from .operators import OPERATORS
from .tree import (
    TIME,
    ConstantRate,
    Event,
    Expression,
    Failure,
    FaultTree,
    Fixed,
    Formula,
    Lifetime,
    Operation,
    PeriodicallyTested,
    Repairable,
    Uncertainty,
    operations_in,
)
from .validation import parameters_used

LAWS: dict[str, Callable[..., State]] = {
    "exponential": laws.exponential,
    "GLM": laws.repairable,
    "Weibull": laws.weibull,
    "periodic-test": laws.periodic_test,
    "lognormal-life": laws.lognormal,  # ours alone: Open-PSA has no such law
}
LOGNORMAL_LEVEL = 0.95
#: An event's random factor, under a name that no file can hold.
FACTOR = Operation("parameter", name="\0factor")


def as_expression(failure: Failure | None, factor: Expression | None = None) -> Expression:
    """A basic event's probability. `factor` multiplies its probability, failure rate or speed of ageing."""

    def scaled(value: float, operator: str = "mul") -> Expression:
        return value if factor is None else Operation(operator, (value, factor))

    match failure:
        case Fixed(probability):
            return scaled(probability)
        case ConstantRate(rate):
            return Operation("exponential", (scaled(rate), TIME))
        case Repairable(rate, repair_rate):
            return Operation("GLM", (0.0, scaled(rate), repair_rate, TIME))
        case PeriodicallyTested(rate, interval, first, repair_rate):
            repair = () if repair_rate is None else (repair_rate,)
            return Operation(
                "periodic-test", (scaled(rate), *repair, interval, interval if first is None else first, TIME)
            )
        case Lifetime(life) if life.distribution == "exponential":
            return Operation("exponential", (scaled(1 / life.scale), TIME))
        case Lifetime(life) if life.distribution == "weibull":
            return Operation("Weibull", (scaled(life.scale, "div"), life.shape, 0.0, TIME))
        case Lifetime(life):
            return Operation("lognormal-life", (scaled(life.scale, "div"), life.shape, TIME))
        case Formula(expression):
            return expression
    raise TypeError(f"{failure!r} has no probability")


def as_deviate(uncertainty: Uncertainty) -> Operation:
    spread = uncertainty.spread
    arguments = {
        "lognormal": (1.0, spread, LOGNORMAL_LEVEL),
        "gamma": (1 / spread**2, spread**2),
        "normal": (1.0, spread),
        "uniform": (1 - spread, 1 + spread),
    }
    return Operation(f"{uncertainty.distribution}-deviate", arguments[uncertainty.distribution])


def uncertainty_source(tree: FaultTree, event: Event) -> tuple[str, str, Uncertainty | None]:
    """Events with the same source share each draw of their uncertainty."""
    if event.component:
        return "component", event.component, event.uncertainty
    group = tree.group_of.get(event.name)
    return ("group", group.name, event.uncertainty) if group else ("event", event.name, event.uncertainty)


class Quantities:
    """Values at `time` (a number or an array) or, given a generator, `size` random draws of them at one time.

    A parameter is drawn once for all that use it. `repair_rate` replaces that of every event with a constant
    failure rate and no tests.
    """

    def __init__(
        self,
        tree: FaultTree,
        events: list[Event],
        time: Value,
        *,
        generator: np.random.Generator | None = None,
        size: int = 1,
        repair_rate: float | None = None,
    ) -> None:
        self.tree, self.generator, self.repair_rate = tree, generator, repair_rate
        self.time = np.asarray(time, dtype=float)
        self.cases = max(size, self.time.size)
        self.clipped = 0  # draws that fell outside their range and were moved to its edge
        self._values: dict[str, Value] = {}
        self._timed: set[str] = set()
        self._definitions: dict[str, Expression] = {}
        for name in parameters_used(tree, events):
            expression = tree.parameter_named[name].expression
            self._values[name] = self.value(expression)
            self._definitions[name] = self.resolved(expression)
            if self.depends_on_time(expression):
                self._timed.add(name)

    def resolved(self, expression: Expression) -> Expression:
        """What a bare parameter stands for."""
        if isinstance(expression, Operation) and expression.operator == "parameter":
            return self._definitions.get(expression.name, expression)
        return expression

    def depends_on_time(self, expression: Expression) -> bool:
        return any(
            item.operator == TIME.operator or item.name in self._timed for item in operations_in(expression)
        )

    def value(self, expression: Expression) -> Value:
        if not isinstance(expression, Operation):
            return np.float64(expression)
        if expression.operator == "parameter":
            return self._values[expression.name]
        if expression.operator == TIME.operator:
            return self.time
        if expression.operator in LAWS:
            return self._law(expression).failed
        operator = OPERATORS[expression.operator]
        arguments = [self.value(argument) for argument in expression.arguments]
        with np.errstate(all="ignore"):
            if self.generator and operator.draw:
                return operator.draw(self.generator, self.cases, *arguments)
            return operator.value(*arguments)

    def _law(self, operation: Operation) -> State:
        arguments = [self.within(self.value(argument), math.inf) for argument in operation.arguments]
        with np.errstate(all="ignore"):
            return LAWS[operation.operator](*arguments)

    def within(self, value: Value, most: float) -> Value:
        """Random draws are held to their range. A mean outside it is left for the caller to refuse."""
        if not self.generator:
            return value
        self.clipped += int(np.count_nonzero((value < 0) | (value > most)))
        return np.clip(value, 0, most)

    def draws(self, deviate: Operation, rows: int) -> Value:
        """Independent draws of a factor, in `rows` rows."""
        draw = OPERATORS[deviate.operator].draw
        assert draw and self.generator
        values = draw(self.generator, rows * self.cases, *map(self.value, deviate.arguments))
        return self.within(values, math.inf).reshape(rows, self.cases)

    def repaired(self, expression: Expression) -> Expression:
        """An event's expression under `repair_rate`."""
        if self.repair_rate is not None:
            match self.resolved(expression):
                case Operation("exponential", (rate, time)) if self.depends_on_time(time):
                    return Operation("GLM", (0.0, rate, self.repair_rate, time))
                case Operation("Weibull", (scale, 1.0, 0.0, time)) if self.depends_on_time(time):
                    return Operation("GLM", (0.0, Operation("div", (1.0, scale)), self.repair_rate, time))
                case Operation("GLM", (on_demand, rate, _, time)) if self.depends_on_time(time):
                    return Operation("GLM", (on_demand, rate, self.repair_rate, time))
        return expression

    def state(self, expression: Expression, factor: Value = None) -> State:
        """The hazard rate is 0 for a constant probability, and NaN for a formula that gives none."""
        self._values[FACTOR.name] = factor
        law = self.resolved(expression)
        # A parameter that is drawn at random has one value for all its users, so its law is not run again.
        if isinstance(law, Operation) and law.operator in LAWS and (law is expression or not self.generator):
            failed, working, hazard_rate = self._law(law)
            *constants, clock = law.arguments
            runs_in_time = getattr(self.resolved(clock), "operator", "") == TIME.operator
            if not runs_in_time or any(map(self.depends_on_time, constants)):
                hazard_rate = np.nan
        else:
            failed = self.within(self.value(expression), 1)
            working, hazard_rate = 1 - failed, np.nan
        return State(failed, working, hazard_rate if self.depends_on_time(expression) else 0.0)
