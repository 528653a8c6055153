import math
import random
from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

from apps.petrinets.engine.game import Game
from apps.petrinets.engine.net import Delay, Measure, Transition
from apps.petrinets.engine.reachability import reach
from apps.petrinets.engine.resolving import resolve
from apps.petrinets.engine.simulation import simulate
from apps.petrinets.engine.steady_state import steady_state
from apps.problems import Problem
from benchmarks.repair_shop import repair_shop
from tests.petrinets.nets import exponential, fixed, net_of, random_net, repairable


def once(net, horizon, **options):
    return simulate(net, horizon, 1, range(1), **options)


def errors(rows):
    return rows.std(axis=0, ddof=1) / math.sqrt(len(rows))


def assert_near(rows, expected):
    assert (np.abs(rows.mean(axis=0) - expected) <= 4.5 * errors(rows) + 1e-9).all()


def test_a_life_of_94_and_a_repair_of_6_give_availability_of_094():
    runs = simulate(repairable(), 1e6, 1, range(100))
    assert runs.mean_tokens_of("up").mean() == pytest.approx(0.94, abs=2e-4)


@pytest.mark.parametrize(
    ("delay", "law"),
    [
        (Delay("exponential", rate=0.25), stats.expon(scale=4)),
        (Delay("weibull", scale=10, shape=2.5, offset=1), stats.weibull_min(2.5, 1, 10)),
        (Delay("lognormal", median=3, sigma=0.7), stats.lognorm(0.7, scale=3)),
        (Delay("uniform", low=2, high=5), stats.uniform(2, 3)),
        (Delay("triangular", low=1, mode=2, high=5), stats.triang(0.25, 1, 4)),
        (Delay("normal", mean=1, sigma=2), stats.truncnorm(-0.5, math.inf, 1, 2)),
        (Delay("gamma", scale=2, shape=3), stats.gamma(3, scale=2)),
        (Delay("gamma", scale=2, shape=0.4), stats.gamma(0.4, scale=2)),
    ],
    ids=lambda value: getattr(value, "kind", ""),
)
def test_delays_follow_their_distributions(delay, law):
    net = net_of({"a": 1}, (Transition("t", delay), "a ->"))
    assert stats.kstest(simulate(net, 1e9, 1, range(50_000)).first_firings[:, 0], law.cdf).pvalue > 1e-3
    resolved = resolve(net)
    assert stats.kstest([Game(resolved, seed).dues[0][0] for seed in range(6000)], law.cdf).pvalue > 1e-3


def test_a_calendar_fires_once_on_each_date_on_which_it_is_enabled():
    dates = Delay("calendar", period=10, offset=3)
    always = once(net_of({}, (Transition("t", dates), "->")), 100)
    assert (always.firings[0, 0], always.first_firings[0, 0]) == (10, 3)
    late = once(net_of({"a": 1}, (fixed("wait", 25), "a -> b"), (Transition("t", dates), "b ->")), 100)
    assert late.first_firings[0, 1] == 33
    tenths = once(net_of({}, (Transition("t", Delay("calendar", period=0.1)), "->")), 1000)
    assert tenths.firings[0, 0] == 10_000


@pytest.mark.parametrize("servers", [1, "infinite"])
@pytest.mark.parametrize(("memory", "finish"), [("keep", 13), ("resample", 17)])
def test_an_interrupted_job_resumes_or_starts_again(memory, finish, servers):
    net = net_of(
        {"job": 1, "before": 1},
        (fixed("work", 10, memory=memory, servers=servers), "job !paused ->"),
        (fixed("pause", 4), "before -> paused"),
        (fixed("resume", 3), "paused ->"),
    )
    assert once(net, 100).first_firings[0, 0] == finish


def test_a_token_given_back_in_the_same_firing_does_not_restart_a_clock():
    net = net_of({"a": 1}, (fixed("slow", 10), "a ->"), (fixed("busy", 3), "a -> a"))
    assert once(net, 100).first_firings[0, 0] == 10


def test_a_reset_arc_empties_its_place_before_outputs_arrive():
    net = net_of({"a": 7, "go": 1}, (fixed("t", 1), "go ~a -> 2*a"))
    assert once(net, 2).final_tokens[0, 0] == 2


@pytest.mark.parametrize("delay", [Delay(), Delay("fixed", time=5), Delay("calendar", period=7)], ids=str)
def test_ties_go_by_priority_and_then_by_weight(delay):
    rivals = [("a", 1, 1), ("b", 1, 1), ("c", 1, 2), ("d", 1, 4), ("low", 0, 100)]
    steps = [(Transition(name, delay, priority, weight), "token ->") for name, priority, weight in rivals]
    assert_near(
        simulate(net_of({"token": 1}, *steps), 10, 1, range(20_000)).firings, [1 / 8, 1 / 8, 1 / 4, 1 / 2, 0]
    )


def test_rounding_does_not_break_a_tie():
    net = net_of(
        {"a": 1, "prize": 1},
        (fixed("first", 0.1), "a -> b"),
        (fixed("second", 0.2), "b prize ->"),
        (fixed("direct", 0.3), "prize ->"),
    )
    assert_near(simulate(net, 1, 1, range(4000)).firings, [1, 0.5, 0.5])


def test_an_immediate_transition_of_weight_zero_never_fires():
    assert once(net_of({"a": 1}, (Transition("t", weight=0), "a ->")), 1).firings[0, 0] == 0


def test_infinite_servers_hold_as_many_tokens_as_littles_law_says():
    service = Transition("serve", Delay("uniform", low=100, high=500), servers="infinite")
    net = net_of({}, (exponential("arrive", 0.5), "-> busy"), (service, "busy ->"))
    assert_near(simulate(net, 3000, 1, range(40), warm_up=500).mean_tokens, [600])


@pytest.mark.parametrize(("machines", "crews"), [(10, 2), (60, 3)])
def test_the_repair_shop_matches_the_machine_repair_queue(machines, crews):
    weights = np.cumprod([1, *((machines - n) / 100 * 8 / min(n + 1, crews) for n in range(machines))])
    working = machines - weights @ np.arange(machines + 1) / weights.sum()
    runs = simulate(repair_shop(machines, crews), 50_000, 1, range(40), warm_up=2000)
    assert_near(runs.mean_tokens[:, 1::3].sum(axis=1), working)
    assert_near(runs.mean_tokens[:, 1::3], working / machines)


def test_costs_add_up_per_firing_and_per_time_with_and_without_discounting():
    measures = [Measure(f"c{rate}", "cost", "2 * #down", (("repair", 100),), rate) for rate in (0, 0.01)]
    net = net_of(
        {"up": 1}, (fixed("fail", 10), "up -> down"), (fixed("repair", 5), "down -> up"), measures=measures
    )
    discounted = sum(
        2 * (math.exp(-0.01 * start) - math.exp(-0.01 * (start + 5))) / 0.01
        + 100 * math.exp(-0.01 * (start + 5))
        for start in (10, 25)
    )
    runs = once(net, 35, times=[0, 12, 15, 35])
    assert list(runs.measures[0]) == pytest.approx([220, discounted])
    assert list(runs.curves[0, :, 2]) == pytest.approx([0, 4, 110, 220])
    assert once(net, 35, warm_up=12).measures[0, 0] == pytest.approx(216)


def test_a_condition_that_holds_for_no_time_has_not_occurred():
    net = net_of(
        {"a": 1},
        (fixed("t", 2), "a -> b"),
        (Transition("at_once"), "b -> c"),
        measures=[Measure("b", "probability", "#b"), Measure("c", "probability", "5 * #c")],
    )
    runs = once(net, 10)
    assert list(runs.first_occurrences[0]) == [math.inf, 2]
    assert list(runs.measures[0]) == [0, 0.8]


def test_a_condition_between_two_firings_of_one_instant_has_not_occurred():
    """One unit is back at 0.1 + 0.2, a hair after the other goes down at 0.3."""
    net = net_of(
        {"a": 1, "b": 1},
        (fixed("a_stops", 0.1), "a -> down shop"),
        (fixed("a_is_back", 0.2), "down shop ->"),
        (fixed("b_stops", 0.3, priority=1), "b -> down"),
        measures=[Measure("both", "probability", "#down == 2"), Measure("ratio", "mean", "1 / (2 - #down)")],
    )
    runs = once(net, 1)
    assert runs.first_occurrences[0, 0] == math.inf
    assert runs.measure("ratio") == pytest.approx(0.95)


def test_a_curves_point_just_before_the_end_of_the_warm_up_loses_no_firing():
    net = net_of({}, (Transition("t", Delay("calendar", period=0.9)), "->"))
    assert once(net, 3, warm_up=0.9, times=np.linspace(0, 3, 101)).firings[0, 0] == 3


def test_replications_do_not_depend_on_the_split_or_on_curves():
    net = repair_shop(10, 2)
    whole = simulate(net, 1000, 7, range(10))
    assert (simulate(net, 1000, 7, range(6, 10), times=[10, 500]).mean_tokens == whole.mean_tokens[6:]).all()
    assert (simulate(net, 1000, 8, range(10)).mean_tokens != whole.mean_tokens).any()


def test_a_transition_draws_the_same_delays_in_another_net():
    other = repairable(fixed("repair", 50))
    other = replace(other, transitions=other.transitions[::-1])
    lives = simulate(repairable(), 1e4, 1, range(20)).first_firings[:, 0]
    assert (simulate(other, 1e4, 1, range(20)).first_firings[:, 1] == lives).all()


@pytest.mark.parametrize("seed", range(12))
def test_random_markovian_nets_agree_with_dense_matrix_powers(seed):
    net = random_net(random.Random(seed), [Delay("exponential", mean=mean) for mean in (0.5, 1, 3)])
    graph = reach(resolve(net))
    # One tick of a uniformised chain, followed by however many immediate firings.
    tick = np.zeros((len(graph.markings),) * 2)
    np.add.at(tick, (graph.sources, graph.targets), graph.paces)
    settle = np.eye(len(tick))
    settle[graph.is_vanishing] = tick[graph.is_vanishing] / tick[graph.is_vanishing].sum(
        axis=1, keepdims=True
    )
    settle = np.linalg.matrix_power(settle, 64)
    tick = (np.eye(len(tick)) + (tick - np.diag(tick.sum(axis=1))) / 100) @ settle
    shares, at_three = settle[0], 0
    for chance in stats.poisson.pmf(range(450), 300):
        shares, at_three = shares @ tick, at_three + chance * shares
    simulated = simulate(net, 4, seed, range(20_000), times=[3]).curves[:, 0]
    assert (abs(simulated.mean(axis=0) - at_three @ graph.markings) <= 4.5 * errors(simulated) + 3e-4).all()
    for _ in range(60):
        tick = tick @ tick
        tick /= tick.sum(axis=1, keepdims=True)
    exact = [place["mean_tokens"]["value"] for place in steady_state(resolve(net))["places"].values()]
    assert exact == pytest.approx(settle[0] @ tick @ graph.markings, abs=1e-8)


@pytest.mark.parametrize("seed", range(8))
def test_random_timed_nets_agree_with_the_token_game(seed):
    delays = [Delay("fixed", time=1), Delay("fixed", time=2), Delay("uniform", low=0, high=3)]
    delays += [Delay("calendar", period=2, offset=1), Delay("exponential", mean=1)]
    net = random_net(random.Random(seed), delays)
    resolved, played = resolve(net), np.zeros((120, len(net.transitions)))
    for number, firings in enumerate(played):
        game = Game(resolved, number)
        while game.enabled and (chosen := game.next_by_itself(), game.time < 9.5)[1]:
            game.fire(chosen)
            firings[chosen] += 1
    simulated = simulate(net, 9.5, seed, range(4000)).firings
    error = np.maximum(errors(played), simulated.std(axis=0) / math.sqrt(120))
    assert (abs(played.mean(axis=0) - simulated.mean(axis=0)) <= 4.5 * error).all()


@pytest.mark.parametrize("delay", [Delay(), Delay("fixed", time=0)], ids=str)
def test_a_zero_time_loop_names_its_transitions(delay):
    net = net_of(
        {"start": 1},
        (fixed("wait", 5), "start -> a"),
        (Transition("there", delay), "a -> b"),
        (Transition("back", delay), "b -> a"),
    )
    with pytest.raises(Problem, match=r"Zero-time loop through there, back: .* at time 5,"):
        once(net, 10, warm_up=8)


def test_a_place_that_overflows_is_named():
    with pytest.raises(Problem, match="Place heap seems unbounded"):
        once(net_of({}, (fixed("t", 1), "-> 1000000*heap")), 1e6)


def test_a_place_that_outgrows_the_clocks_is_named():
    net = net_of({}, (fixed("t", 1), "-> 9000000*heap"), (fixed("serve", 1e9, servers="infinite"), "heap ->"))
    with pytest.raises(Problem, match="Place heap seems unbounded"):
        once(net, 10)


def test_a_run_that_would_never_end_is_refused():
    with pytest.raises(Problem, match=r"would take more than .* mostly of fast"):
        once(net_of({}, (fixed("fast", 1e-6), "->")), 1e12)


def test_a_division_by_zero_names_the_guard_or_measure():
    with pytest.raises(Problem, match="expression of repair has no value"):
        once(repairable(fixed("repair", 6, guard="1 / #up > 0")), 1e4)
    with pytest.raises(Problem, match="expression of ratio has no value"):
        once(repairable(measures=[Measure("ratio", "mean", "1 / #up")]), 1e4)


@pytest.mark.parametrize(("horizon", "warm_up"), [(0, 0), (math.inf, 0), (math.nan, 0), (10, 10), (10, -1)])
def test_a_senseless_period_is_refused(horizon, warm_up):
    with pytest.raises(Problem, match="horizon"):
        once(repairable(), horizon, warm_up=warm_up)
