"""Random trees that mix every gate, failure model and common-cause model, and their answers state by state.

The answers use nothing of the engine but its description of a tree.
"""

import math
import random
from dataclasses import replace
from itertools import combinations

import numpy as np
from scipy import stats

from apps.assets.engine.life import Life
from apps.faulttrees.engine import (
    CommonCauseGroup,
    ConstantRate,
    Fixed,
    House,
    Lifetime,
    PeriodicallyTested,
    Repairable,
)
from tests.faulttrees.engine.trees import random_tree

#: One mission, in seconds, hours, days and years.
MISSIONS = (31_536_000.0, 8760.0, 365.0, 1.0)


def _failure(chance, mission, rarity):
    size = rarity * 10 ** chance.uniform(-1.5, 0)
    interval = mission / chance.choice([2, 3.3, 4, 7.7])
    return chance.choice(
        [
            Fixed(size),
            ConstantRate(size / mission),
            Lifetime(Life("exponential", mission / size)),
            Lifetime(Life("weibull", mission / size ** (1 / 3), 3.0)),
            Lifetime(Life("lognormal", mission * math.exp(stats.norm.isf(size / 2)), 1.0)),
            Repairable(size / mission, chance.uniform(1, 20) / mission),
            PeriodicallyTested(size / mission, interval),
            PeriodicallyTested(size / mission, interval, interval * chance.uniform(0.1, 0.9)),
        ]
    )


def _group(chance, members):
    model = chance.choice(["beta", "mgl", "alpha", "phi"])
    factors = [chance.uniform(0.05, 0.6) for _ in members]
    if model in ("alpha", "phi"):
        return CommonCauseGroup("G", model, members, tuple(each / sum(factors) for each in factors))
    count = 1 if model == "beta" else chance.randint(1, len(members) - 1)
    return CommonCauseGroup("G", model, members, tuple(factors[:count]))


def mixed_tree(seed):
    """A tree and its mission time. A group may have members that are not under the top."""
    chance = random.Random(f"mixed {seed}")
    tree = random_tree(seed, negation=chance.random() < 0.35)
    mission, rarity = chance.choice(MISSIONS), chance.choice([1, 1, 1e-3, 1e-12])
    basic = [event.name for event in tree.events if not isinstance(event.failure, House)]
    failures = {name: _failure(chance, mission, rarity) for name in basic}
    groups = ()
    if chance.random() < 0.6:
        members = tuple(chance.sample(basic, chance.randint(2, min(3, len(basic)))))
        failures |= dict.fromkeys(members, failures[members[0]])
        groups = (_group(chance, members),)
    events = tuple(replace(event, failure=failures.get(event.name, event.failure)) for event in tree.events)
    return replace(tree, events=events, groups=groups, name="T").branch(tree.top), mission


def _test_times(failure, mission):
    if not isinstance(failure, PeriodicallyTested):
        return []
    times = np.arange(failure.first_test or failure.test_interval, mission, failure.test_interval)
    return times[times < mission * (1 - 1e-9)]


def _law(failure, times):
    """The probability of being failed, and the rate at which failures come."""
    match failure:
        case Fixed(q):
            return np.full(len(times), q), np.zeros(len(times))
        case Lifetime(Life(distribution, scale, shape)):
            life = (stats.lognorm if distribution == "lognormal" else stats.weibull_min)(shape, scale=scale)
            return life.cdf(times), life.pdf(times)
        case Repairable(rate, repair):
            q = rate / (rate + repair) * -np.expm1(-(rate + repair) * times)
        case ConstantRate(rate) | PeriodicallyTested(rate):
            renewals = np.array([0, *_test_times(failure, times.max())])
            q = -np.expm1(-rate * (times - renewals[np.searchsorted(renewals, times) - 1]))
    return q, rate * (1 - q)


def _share(group, size):
    """Of a member's probability, what one given cause of `size` members has (NUREG/CR-5485)."""
    count, factors = len(group.members), group.factors
    ways = math.comb(count - 1, size - 1)
    if group.model == "beta":
        return {1: 1 - factors[0], count: factors[0]}.get(size)
    if group.model == "mgl":
        letters = [1, *factors, 0]
        return math.prod(letters[:size]) * (1 - letters[size]) / ways if size < len(letters) else None
    if group.model == "phi":
        return factors[size - 1]
    return size * factors[size - 1] / ways / sum(k * alpha for k, alpha in enumerate(factors, 1))


class States:
    """Every combination of the independent causes. `holds[name]` says in which of them a node is true."""

    def __init__(self, tree, mission):
        self.tree, self.mission = tree, mission
        used = {tree.top, *(name for gate in tree.gates for name in gate.inputs)}
        basic = [event for event in tree.events if not isinstance(event.failure, House)]
        shares = {(event.name,): 1 for event in basic}
        for group in tree.groups:
            for size in range(1, len(group.members) + 1):
                shares |= dict.fromkeys(combinations(group.members, size), _share(group, size))
        self.shares = {cause: share for cause, share in shares.items() if share and used.intersection(cause)}
        self.names = [cause[0] if len(cause) == 1 else f"[{' '.join(cause)}]" for cause in self.shares]
        self.bits = (np.arange(2 ** len(self.shares))[:, None] >> np.arange(len(self.shares)) & 1) == 1
        self.holds = {
            event.name: self.bits[:, [event.name in cause for cause in self.shares]].any(axis=1)
            | (event.failure == House(True))
            for event in tree.events
            if event.name in used
        }
        for gate in tree.gates:
            count = sum(self.holds[name].astype(int) for name in gate.inputs)
            odd = {"not": count == 0, "xor": count % 2 == 1}
            least = {"or": 1, "atleast": gate.minimum}.get(gate.kind, len(gate.inputs))
            self.holds[gate.name] = odd.get(gate.kind, count >= least)
        self.top = self.holds[tree.top]
        self.weights = self._at(np.array([mission]))[0][0]

    def _at(self, times):
        """For each time, the probability of each state, and each cause's rate while it has not happened."""
        weights, hazards = np.ones((len(times), 1)), []
        for cause, share in self.shares.items():
            q, intensity = (share * part for part in _law(self.tree.event_named[cause[0]].failure, times))
            weights = np.hstack([weights * (1 - q)[:, None], weights * q[:, None]])
            hazards.append(intensity / (1 - q))
        return weights, hazards

    def probability(self, name, given=True):
        return self.weights[self.holds[name] & given].sum() / (self.weights * given).sum()

    def curves(self, times):
        """The unavailability, and the flow from the states without the top event into those with it."""
        weights, hazards = self._at(times)
        states = np.arange(len(self.top))
        flows = (
            hazard * (weights @ (~self.top & self.top[states | 1 << cause]))
            for cause, hazard in enumerate(hazards)
        )
        return weights @ self.top, sum(flows, np.zeros(len(times)))

    def means(self):
        """Of both curves, by Gauss's rule on panels that end at the tests and narrow towards time 0."""
        tests = [time for event in self.tree.events for time in _test_times(event.failure, self.mission)]
        edges = np.unique([0, *tests, *self.mission / 2 ** np.arange(0, 10, 0.75)])
        places, weights = np.polynomial.legendre.leggauss(12)
        halves = np.diff(edges)[:, None] / 2
        curves = self.curves((edges[:-1, None] + halves * (1 + places)).ravel())
        return [curve @ (halves * weights).ravel() / self.mission for curve in curves]

    def cut_sets(self):
        kept = []
        for state in np.flatnonzero(self.top).tolist():  # a subset always has the smaller number
            if not any(state & smaller == smaller for smaller in kept):
                kept.append(state)
        return {frozenset(np.array(self.names)[self.bits[state]].tolist()) for state in kept}
