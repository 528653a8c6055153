"""The search against exhaustive search over truth tables, which shares no code with it or the diagrams."""

import itertools
import math

import numpy as np
import pytest

from apps.faulttrees.engine import CommonCauseGroup, Event, FaultTree, Fixed, Gate, compile_tree
from apps.plans.engine.bounds import cut_at
from apps.plans.engine.choices import Choices, Influence, TopEvent, padded
from apps.plans.engine.front import find_front
from apps.plans.engine.search import Search, least_penalised

EVENTS = 8
STATES = np.array(list(itertools.product([False, True], repeat=EVENTS)))
RULES = {
    "and": lambda inputs: inputs.all(axis=0),
    "or": lambda inputs: inputs.any(axis=0),
    "atleast": lambda inputs: inputs.sum(axis=0) >= 2,
    "xor": lambda inputs: inputs.sum(axis=0) % 2 == 1,
    "not": lambda inputs: ~inputs[0],
}


def random_tree(random, owners, negation):
    truth = {f"e{i}": STATES[:, i] for i in range(EVENTS)}
    gates = []
    for number in range(6):
        kind = random.choice(list(RULES)[: 5 if negation else 3])
        inputs = random.choice(list(truth), {"not": 1, "atleast": 3}.get(kind, 2), replace=False).tolist()
        if number == 5:
            kind, inputs = "or", ["g2", "g3", "g4"]
        gates.append(Gate(f"g{number}", str(kind), tuple(inputs), 2 if kind == "atleast" else 0))
        truth[f"g{number}"] = RULES[kind](np.array([truth[name] for name in inputs]))
    events = tuple(Event(f"e{i}", Fixed(0.02), component=str(owner)) for i, owner in enumerate(owners))
    return FaultTree("g5", tuple(gates), events), truth["g5"]


def top_event(tree, chances, width):
    compiled = compile_tree(tree)
    influences = [
        Influence(c, columns, np.repeat(chance[:, None], len(columns), axis=1))
        for c, chance in enumerate(chances)
        if (columns := compiled.columns_of(str(c)))
    ]
    return TopEvent(compiled, compiled.event_probabilities(1.0), influences, width)


def random_study(seed, ties=False):
    """Five components in up to three trees; some have several events, and some events have no component."""
    random = np.random.default_rng(seed)
    sizes = random.integers(1, 6, 5)
    chances = [10 ** random.uniform(-3, -0.1, size) * (random.random(size) > 0.05) for size in sizes]
    costs = [random.uniform(0.5, 2, len(chance)) / (chance + 0.01) ** 0.5 for chance in chances]
    if ties:
        chances = [random.choice([0, 0.25, 0.5, 1], size) for size in sizes]
        costs = [random.integers(0, 4, size).astype(float) for size in sizes]
    plans = np.array(list(itertools.product(*map(range, sizes))))
    top_events, probabilities = [], []
    for _ in range(random.integers(1, 4)):
        owners = random.integers(0, 6, EVENTS)
        tree, truth = random_tree(random, owners, negation=seed % 2)
        top_events.append(top_event(tree, chances, sizes.max()))
        q = np.array([chances[o][plans[:, o]] if o < 5 else np.full(len(plans), 0.02) for o in owners]).T
        probabilities.append(np.where(STATES[truth], q[:, None], 1 - q[:, None]).prod(axis=2).sum(axis=1))
    totals = sum(cost[plans[:, c]] for c, cost in enumerate(costs))
    return Choices(padded(costs), top_events), plans, totals, np.array(probabilities).T, random


def row_of(plans, plan):
    return np.flatnonzero((plans == plan).all(axis=1))[0]


def check(found, best, capacity):
    assert found.bound <= best * (1 + 1e-9) + 1e-50 and best <= found.value * (1 + 1e-9)
    if capacity is None:
        assert found.gap == 0
    if found.gap == 0:
        assert found.value == pytest.approx(best, rel=1e-9, abs=1e-50)


# With room for only two plans, the search must rest on its bound and exchanges, as on a large study.
CASES = [(seed, None) for seed in range(40)] + [(seed, 2) for seed in range(16)]


@pytest.mark.parametrize(("seed", "capacity"), CASES)
def test_least_cost_equals_exhaustive_search_or_brackets_it(seed, capacity):
    choices, plans, costs, probabilities, random = random_study(seed)
    limits = np.quantile(probabilities, random.uniform(0, 0.6), axis=0) * random.uniform(0.8, 1.2) + 1e-12
    worst = (probabilities / limits).max(axis=1)
    found = Search(choices, capacity).least_cost(limits)
    row = row_of(plans, found.plan)
    assert found.feasible == (worst[row] <= 1)
    assert found.value == pytest.approx(costs[row] if found.feasible else worst[row])
    check(found, costs[worst <= 1].min() if found.feasible else worst.min(), capacity)
    assert capacity or found.feasible == (worst <= 1).any()


@pytest.mark.parametrize(("seed", "capacity"), CASES)
def test_least_risk_equals_exhaustive_search_or_brackets_it(seed, capacity):
    choices, plans, costs, probabilities, random = random_study(seed)
    weights, budget = random.uniform(0.1, 10, probabilities.shape[1]), np.median(costs) * 1.0001
    found = Search(choices, capacity).least_risk(weights, budget)
    assert found.feasible and costs[row_of(plans, found.plan)] <= budget
    check(found, (probabilities @ weights)[costs <= budget].min(), capacity)


@pytest.mark.parametrize("capacity", [None, 2])
@pytest.mark.parametrize("seed", range(12))
def test_with_ties_and_certainties_a_plan_exactly_on_its_limits_or_budget_counts(seed, capacity):
    choices, plans, costs, probabilities, random = random_study(seed, ties=True)
    search, row, risks = Search(choices, capacity), random.integers(len(plans)), probabilities.sum(axis=1)
    within = (probabilities <= probabilities[row] * (1 + 1e-13)).all(axis=1)
    found = search.least_cost(probabilities[row], [plans[row]])
    assert found.feasible and within[row_of(plans, found.plan)]
    check(found, costs[within].min(), capacity)
    found = search.least_risk(np.ones(probabilities.shape[1]), costs[row])
    assert found.feasible and costs[row_of(plans, found.plan)] <= costs[row]
    check(found, risks[costs <= costs[row]].min(), capacity)


def test_a_budget_under_the_cheapest_plan_gives_that_plan_as_not_feasible():
    choices, plans, costs, probabilities, _ = random_study(4)
    found = Search(choices).least_risk(np.ones(probabilities.shape[1]), costs.min() * 0.9)
    assert not found.feasible and row_of(plans, found.plan) == costs.argmin()


@pytest.mark.parametrize("seed", range(20))
def test_the_front_is_every_plan_that_no_other_beats(seed):
    choices, plans, costs, probabilities, _ = random_study(seed)
    risks = probabilities.sum(axis=1)
    beaten = ((costs[:, None] < costs) & (risks[:, None] <= risks * (1 + 1e-12))).any(axis=0)
    front = [row_of(plans, plan) for plan in find_front(Search(choices), np.ones(probabilities.shape[1]))]
    assert front == sorted(np.flatnonzero(~beaten), key=costs.__getitem__)


@pytest.mark.parametrize("seed", range(6))
def test_the_swept_front_falls_from_the_cheapest_plan_to_near_the_safest(seed):
    choices, plans, costs, probabilities, _ = random_study(2 * seed)
    risks = probabilities.sum(axis=1)
    front = [row_of(plans, plan) for plan in find_front(Search(choices, 2), np.ones(probabilities.shape[1]))]
    assert front[0] == costs.argmin() and risks[front[-1]] <= risks.min() * 1.01 + 1e-12
    assert (np.diff(costs[front]) > 0).all() and (np.diff(risks[front]) < 0).all()


@pytest.mark.parametrize("seed", range(30))
def test_a_cut_is_under_every_plan_also_with_a_common_cause_across_components(seed):
    random = np.random.default_rng(seed)
    tree, _ = random_tree(random, [0, 1, 2, 2, 3, 3, 0, 9], negation=seed % 2)
    group = CommonCauseGroup("group", "beta", ("e0", "e1", "e2"), (0.2,))
    chances = 10 ** random.uniform(-3, -0.1, (4, 3))
    event = top_event(FaultTree(tree.top, tree.gates, tree.events, (group,)), chances, 3)
    plans = np.array(list(itertools.product(range(3), repeat=4)))
    owners = [int(event.tree.tree.event_named[name].component) for name in event.tree.events]
    q = np.array([chances[o][plans[:, o]] if o < 4 else np.full(len(plans), 0.02) for o in owners]).T
    exact = event.tree.probability(q)
    assert event.probabilities(plans) == pytest.approx(exact)
    height, cut = cut_at(event, event.entries(plans[seed]), 4)
    if height > -math.inf:
        assert (cut.constant + cut.terms[np.arange(4), plans].sum(axis=1) <= np.log(exact) + 1e-9).all()


def test_plans_left_out_for_room_have_at_least_the_stated_penalty():
    penalties = np.random.default_rng(1).random((5, 4))
    penalties -= penalties.min(axis=1, keepdims=True)
    kept, untried = least_penalised(penalties, math.inf, 50)
    everything = np.array(list(itertools.product(range(4), repeat=5)))
    under = everything[penalties[np.arange(5), everything].sum(axis=1) < untried - 1e-12]
    assert len(under) == 50 and set(map(tuple, under)) == set(map(tuple, kept))


@pytest.mark.parametrize("seed", range(8))
def test_a_large_search_does_not_spend_on_a_tree_of_no_weight(seed):
    random = np.random.default_rng(seed)
    chances = np.sort(10 ** random.uniform(-3, -1, (4, 3)))
    trees = [random_tree(random, owners * 4, negation=False)[0] for owners in ([0, 1], [2, 3])]
    choices = Choices(1 / chances, [top_event(tree, chances, 3) for tree in trees])
    assert list(Search(choices, 2).least_risk(np.array([1.0, 0.0]), 1e9).plan[2:]) == [2, 2]
