import numpy as np
import pytest

from apps.petrinets.engine.net import Measure, Transition
from apps.petrinets.engine.resolving import resolve
from apps.petrinets.engine.simulation import simulate
from apps.petrinets.engine.steady_state import steady_state
from apps.problems import Problem
from benchmarks.repair_shop import repair_shop
from tests.petrinets.nets import exponential, kanban, net_of, repairable


def solve(net, **options):
    result = steady_state(resolve(net), **options)
    figures = {name: place["mean_tokens"]["value"] for name, place in result["places"].items()}
    figures |= {name: node["throughput"]["value"] for name, node in result["transitions"].items()}
    return (
        result | figures | {name: measure["value"]["value"] for name, measure in result["measures"].items()}
    )


@pytest.mark.parametrize("cards", [1, 2, pytest.param(3, marks=pytest.mark.slow)])
def test_kanban_has_its_published_states_throughput_and_tokens(cards):
    net, published = kanban(cards)
    result = solve(net)
    assert result["states"] == published["states"]
    assert result["in"] == pytest.approx(published["throughput"], abs=1e-9)
    assert [cards - result[f"k{cell}"] for cell in "1234"] == pytest.approx(
        published["mean_tokens_in_cell"], abs=1e-6
    )
    throughputs = simulate(net, 41_000, 1, range(30), warm_up=1000).firings_of("in") / 40_000
    assert throughputs.mean() == pytest.approx(published["throughput"], abs=4 * throughputs.std() / 30**0.5)


def test_immediate_transitions_have_throughputs_and_their_markings_no_time():
    weights = np.cumprod([1, *((5 - n) / 100 * 8 / min(n + 1, 2) for n in range(5))])
    working = (5 - weights @ np.arange(6) / weights.sum()) / 5
    result = solve(repair_shop(5, 2))
    assert [result["up_0"], result["start_0"]] == pytest.approx([working, working / 100], rel=1e-12)
    assert result["states"] == 1 + 5 + 10 * 2**3


def test_a_loop_of_immediate_transitions_with_a_way_out_is_solved():
    net = net_of(
        {"up": 1},
        (exponential("fail", 10), "up -> trying"),
        (Transition("retry", weight=3), "trying -> trying"),
        (Transition("succeed"), "trying -> up"),
    )
    result = solve(net)
    assert [result["up"], result["retry"], result["succeed"]] == pytest.approx([1, 0.3, 0.1])


def test_several_endings_are_weighted_by_their_chances():
    net = net_of(
        {"start": 1},
        (exponential("scrap", 1), "start -> scrapped"),
        (exponential("use", 3), "start -> up"),
        (exponential("fail", 9), "up -> down"),
        (exponential("repair", 1), "down -> up"),
    )
    result = solve(net)
    assert [result["scrapped"], result["up"], result["deadlock_probability"]] == pytest.approx(
        [0.75, 0.225, 0.75]
    )


@pytest.mark.parametrize("units", [6, 13])
def test_rare_states_of_stiff_nets_keep_their_digits(units):
    """Independent units whose rates span ten decades. Six are solved directly, and thirteen by iteration."""
    lives = np.geomspace(10, 1e9, units)
    repairs = np.geomspace(0.1, 1e7, units)[np.random.default_rng(1).permutation(units)]
    steps = [(exponential(f"fail{n}", lives[n]), f"up{n} -> down{n}") for n in range(units)]
    steps += [(exponential(f"repair{n}", repairs[n]), f"down{n} -> up{n}") for n in range(units)]
    all_down = Measure("all_down", "probability", " and ".join(f"#down{n}" for n in range(units)))
    result = solve(net_of({f"up{n}": 1 for n in range(units)}, *steps, measures=[all_down]))
    shares = repairs / (lives + repairs)
    assert [result[f"down{n}"] for n in range(units)] == pytest.approx(shares, rel=1e-8, abs=0)
    assert result["all_down"] == pytest.approx(shares.prod(), rel=1e-8, abs=0)


@pytest.mark.parametrize(("arrival", "queue"), [(2, 1), (0.5, 19_999), (1, 10_000)])
def test_a_long_queue_neither_overflows_nor_drifts(arrival, queue):
    net = net_of(
        {}, (exponential("arrive", arrival), "!20000*queue -> queue"), (exponential("serve", 1), "queue ->")
    )
    assert solve(net)["queue"] == pytest.approx(queue, rel=1e-10)


@pytest.mark.slow
def test_two_long_queues_that_defeat_the_sweeps_are_solved_directly():
    steps = [(exponential(f"arrive_{q}", 1), f"!230*{q} -> {q}") for q in "xy"]
    steps += [(exponential(f"serve_{q}", 1), f"{q} ->") for q in "xy"]
    result = solve(net_of({}, *steps))
    assert [result["x"], result["y"]] == pytest.approx([115, 115], rel=1e-9)


def test_a_cost_is_given_per_unit_of_time():
    cost = Measure("cost", "cost", "50 * #down", (("fail", 400),))
    assert solve(repairable(exponential("repair", 6), measures=[cost]))["cost"] == pytest.approx(3 + 4)


@pytest.mark.parametrize(
    ("net", "message", "where"),
    [
        (repairable(), "these are neither: repair", "repair"),
        (
            net_of({}, (exponential("t", 1), "-> pile"), (exponential("u", 1), "pile ->")),
            "pile is unbounded",
            "pile",
        ),
        (
            net_of({"a": 1}, (Transition("t"), "a -> b"), (Transition("u"), "b -> a")),
            "loop through t, u",
            "t",
        ),
        (net_of({}, (Transition("t"), "-> pile")), "Zero-time loop through t", "t"),
        (net_of({}, (exponential("t", 1, guard="#pile >= 0"), "-> pile")), "grew most is pile", "pile"),
        (
            net_of(
                {"a": 1},
                (exponential("t", 1, guard="1 / #a"), "a ->"),
                (exponential("u", 1, guard="1 / #a"), "->"),
            ),
            "guard of u",
            "u",
        ),
    ],
)
def test_what_has_no_exact_steady_state_names_the_node(net, message, where):
    with pytest.raises(Problem, match=message) as raised:
        solve(net, state_limit=20_000)
    assert raised.value.where == where
