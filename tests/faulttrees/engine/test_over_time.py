"""Curves, means, limits and frequencies against closed forms and SciPy."""

import math

import numpy as np
import pytest
from scipy import integrate, linalg, stats

from apps.assets.engine.life import Life
from apps.faulttrees.engine import (
    ConstantRate,
    Formula,
    Lifetime,
    Options,
    PeriodicallyTested,
    Repairable,
    analyse,
    compile_tree,
    parse_expression,
)
from apps.problems import Problem
from tests.faulttrees.engine.trees import tree_of


def over_time(failure, time):
    return analyse(tree_of({"TOP": "or A"}, A=failure), Options(time))["over_time"]


def formula(text):
    return Formula(parse_expression(text))


def close(value, rel=1e-8):
    return pytest.approx(value, rel=rel, abs=0)


@pytest.mark.parametrize(
    ("rate", "repair", "time"), [(1e-3, 0.1, 100), (1e-6, 10, 1e6), (1e-15, 1e-3, 50), (5, 0.1, 1e4)]
)
def test_a_repairable_part(rate, repair, time):
    found, limit, total = over_time(Repairable(rate, repair), time), rate / (rate + repair), rate + repair
    mean = limit * (1 + math.expm1(-total * time) / (total * time))
    assert (found["limit"], found["mean"]) == (close(limit), close(mean))
    assert found["failure_frequency"] == close(rate * (1 + limit * math.expm1(-total * time)))
    assert found["expected_failures"] == close(rate * time * (1 - mean))


def test_a_redundant_pair_fails_as_its_markov_chain_does():
    tree = tree_of({"TOP": "and A B"}, A=Repairable(0.02, 0.5), B=Repairable(0.05, 0.1))
    a, b = np.array([[-0.02, 0.02], [0.5, -0.5]]), np.array([[-0.05, 0.05], [0.1, -0.1]])
    generator = np.kron(a, np.eye(2)) + np.kron(np.eye(2), b)
    found = analyse(tree, Options(30.0, time_points=7))["over_time"]
    states = np.array([linalg.expm(generator * time)[0] for time in found["times"]])
    assert found["unavailability"] == pytest.approx(states[:, 3], rel=1e-10)
    assert found["frequency"] == pytest.approx(states[:, :3] @ generator[:3, 3], rel=1e-10)


@pytest.mark.parametrize(
    ("life", "reference"),
    [
        (Life("exponential", 800), stats.expon(scale=800)),
        (Life("weibull", 800, 2.5), stats.weibull_min(2.5, scale=800)),
        (Life("weibull", 800, 0.5), stats.weibull_min(0.5, scale=800)),
        (Life("lognormal", 800, 0.7), stats.lognorm(0.7, scale=800)),
    ],
)
def test_a_life_that_is_never_repaired(life, reference):
    found = over_time(Lifetime(life), 1000.0)
    assert found["unavailability"] == close(reference.cdf(found["times"]))
    assert found["mean"] == close(integrate.quad(reference.cdf, 0, 1000)[0] / 1000)
    assert found["failure_frequency"] == close(reference.pdf(1000))
    assert found["expected_failures"] == close(reference.cdf(1000), rel=1e-6)
    assert found["limit"] == 1


@pytest.mark.parametrize("tests", [12, 3000])
def test_a_tested_part_is_a_saw_tooth_without_a_limit(tests):
    found = over_time(PeriodicallyTested(0.3, 0.1), tests * 0.1)
    assert found["mean"] == close(1 + math.expm1(-0.03) / 0.03)
    assert found["peak"] == close(-math.expm1(-0.03))
    assert found["unavailability"][-1] == close(-math.expm1(-0.03))
    assert found["limit"] is found["events"][0]["limit"] is None


def test_staggered_tests_of_a_pair():
    rate, interval = 1e-7, 100.0
    tree = tree_of(
        {"TOP": "and A B"},
        A=PeriodicallyTested(rate, interval),
        B=PeriodicallyTested(rate, interval, interval / 2),
    )
    assert analyse(tree, Options(1000 * interval))["over_time"]["mean"] == close(
        5 / 24 * (rate * interval) ** 2, rel=1e-3
    )


@pytest.mark.parametrize("tests", [3, 9, 14, 52, 365])
def test_an_interval_that_a_spreadsheet_rounded_still_ends_the_year_just_before_a_test(tests):
    found = over_time(PeriodicallyTested(0.01, float(f"{1 / tests:.15g}")), 1.0)
    assert found["unavailability"][-1] == close(-math.expm1(-0.01 / tests))


@pytest.mark.parametrize(
    ("text", "mean", "peak", "limit"),
    [
        ("ite(all(gt(t, 1000), lt(t, 1024)), 1, 0)", 24 / 8760, 1, 0),
        ("ite(lt(mod(t, 730), 8), 1, 0)", 12 * 8 / 8760, 1, None),
        ("1e-5 * (t - 730 * floor(t / 730))", 730e-5 / 2, 730e-5, None),
    ],
)
def test_a_formulas_short_outage_counts_and_one_that_repeats_has_no_limit(text, mean, peak, limit):
    found = over_time(formula(text), 8760.0)
    assert (found["mean"], found["peak"]) == (close(mean, rel=1e-6), close(peak, rel=0.01))
    assert found["limit"] == found["events"][0]["limit"] == limit


def test_endless_tests_leave_the_mean_out_and_say_so():
    result = analyse(tree_of({"TOP": "or A"}, A=PeriodicallyTested(1e-3, 1e-3)), Options(1e9))
    assert (result["over_time"]["mean"], result["omitted"]) == (None, ["mean"])


def by_phases(rate, test_rate, repair, interval, first, harm, duration, available, coverage, bad, time):
    """The eleven-argument test, stepped through with matrix exponentials."""

    def run(state, failure_rate, length):
        rates = [[-failure_rate, failure_rate, 0], [0, 0, 0], [repair * (1 - bad), repair * bad, -repair]]
        return state @ linalg.expm(np.array(rates) * length)

    state, now = run(np.array([1.0, 0, 0]), rate, min(first, time)), first
    while now < time:
        state = run(state @ [[1 - harm, harm, 0], [0, 1, 0], [0, 0, 1]], test_rate, min(duration, time - now))
        if time <= now + duration:
            return 1 - state[0] * available
        state = state @ [[1, 0, 0], [0, 1 - coverage, coverage], [0, 0, 1]]
        state, now = run(state, rate, min(interval, time - now) - duration), now + interval
    return 1 - state[0]


@pytest.mark.parametrize("available", [0, 1])
@pytest.mark.parametrize("repair", [0.4, 1e-3, 0])
def test_imperfect_tests_follow_their_phases(available, repair):
    arguments = (1e-3, 4e-3, repair, 120, 50, 0.01, 20, available, 0.9, 0.02)
    compiled = compile_tree(tree_of({"TOP": "or A"}, A=formula(f"periodic_test({str(arguments)[1:-1]}, t)")))
    times = [10, 55, 71, 169, 171, 5000, 8760]
    assert compiled.event_probabilities(times)[:, 0] == close([by_phases(*arguments, time) for time in times])


def test_a_test_followed_by_a_repair():
    compiled = compile_tree(tree_of({"TOP": "or A"}, A=PeriodicallyTested(1e-3, 100, repair_rate=0.05)))
    right = by_phases(1e-3, 1e-3, 0.05, 100, 100, 0, 0, 1, 1, 0, 730)
    assert compiled.event_probabilities(730) == close([right])


def test_no_frequency_is_claimed_for_negation_or_for_a_free_formula():
    negated = tree_of({"TOP": "not A"}, A=ConstantRate(1e-3))
    assert analyse(negated, Options(10.0))["over_time"]["failure_frequency"] is None
    found = over_time(formula("1e-4 * t"), 100.0)
    assert (found["mean"], found["failure_frequency"], found["limit"]) == (close(5e-3), None, None)


def test_repair_rates_replace_those_of_constant_rate_events_only():
    tree = tree_of(
        {"TOP": "or A B C D"},
        A=Repairable(1e-3, 5),
        B=Lifetime(Life("exponential", 500)),
        C=0.25,
        D=Lifetime(Life("weibull", 900, 2)),
    )
    (found,) = analyse(tree, Options(100.0, repair_rates=[0.1]))["repair_comparison"]
    limits = {curve["events"][0]: curve["limit"] for curve in found["events"]}
    assert limits == close({"A": 1e-3 / 0.101, "B": 2e-3 / 0.102, "D": 1})


def test_rate_weighted_birnbaum():
    result = analyse(tree_of({"TOP": "and A B"}, A=ConstantRate(2e-3), B=0.25), Options(10.0))
    assert {row["name"]: row["rate_weighted_birnbaum"] for row in result["events"]} == close(
        {"A": 5e-4, "B": 0}
    )


def test_a_mission_of_no_length():
    found = over_time(ConstantRate(1e-3), 0.0)
    assert (found["times"], found["mean"], found["failure_frequency"]) == ([0], 0, 1e-3)


@pytest.mark.parametrize(
    "text",
    [
        "2",
        "-0.1",
        "log(0)",
        "1 / 0",
        "exponential(-1, t)",
        "Weibull(0, 1, 0, t)",
        "periodic_test(1, 0, 0, t)",
        "GLM(2, 1, 1, t)",
    ],
)
def test_a_formula_that_gives_no_probability_names_its_event(text):
    with pytest.raises(Problem) as caught:
        over_time(formula(text), 10.0)
    assert caught.value.where == "A"
