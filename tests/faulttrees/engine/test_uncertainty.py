import math

import pytest
from scipy import stats

from apps.faulttrees.engine import (
    CommonCauseGroup,
    ConstantRate,
    Event,
    Fixed,
    Formula,
    Options,
    Parameter,
    Uncertainty,
    analyse,
    parse_expression,
)
from tests.faulttrees.engine.trees import tree_of

SIGMA = math.log(3) / stats.norm.ppf(0.95)
LOGNORMAL = stats.lognorm(SIGMA, scale=1e-3 * math.exp(-(SIGMA**2) / 2))


def spread(tree, **options):
    return analyse(tree, Options(1.0, **{"samples": 40_000, "time_points": 0} | options))["uncertainty"]


def uncertain(name, component="", distribution="lognormal", size=3.0):
    return Event(name, Fixed(1e-3), component, uncertainty=Uncertainty(distribution, size))


@pytest.mark.parametrize(
    ("event", "reference"),
    [
        (uncertain("A"), LOGNORMAL),
        (uncertain("A", "", "gamma", 0.5), stats.gamma(4, scale=2.5e-4)),
        (uncertain("A", "", "normal", 0.1), stats.norm(1e-3, 1e-4)),
        (uncertain("A", "", "uniform", 0.5), stats.uniform(5e-4, 1e-3)),
        ("lognormal_deviate(1e-3, 3, 0.95)", LOGNORMAL),
        ("lognormal_deviate(-7, 0.5)", stats.lognorm(0.5, scale=math.exp(-7))),
        ("beta_deviate(2, 30)", stats.beta(2, 30)),
        (
            "histogram(0.1, 0.2, 3, 0.3, 0, 0.6, 1)",
            stats.rv_histogram(([3, 0, 1], [0.1, 0.2, 0.3, 0.6]), density=False),
        ),
    ],
)
def test_each_distribution_has_its_mean_and_percentiles(event, reference):
    tree = tree_of({"TOP": "or A"}, A=Formula(parse_expression(event)) if isinstance(event, str) else event)
    found = spread(tree)
    assert analyse(tree, Options(1.0, samples=0))["probability"] == pytest.approx(reference.mean())
    assert found["mean"]["value"] == pytest.approx(reference.mean(), abs=4 * reference.std() / 200)
    assert reference.cdf([found["low"], found["median"], found["high"]]) == pytest.approx(
        [0.05, 0.5, 0.95], abs=0.01
    )
    assert sum(found["histogram"]["counts"]) == 40_000


def test_events_of_a_component_share_each_draw_and_others_do_not():
    same = spread(tree_of({"TOP": "and A B"}, A=uncertain("A", "pump"), B=uncertain("B", "pump")))
    apart = spread(tree_of({"TOP": "and A B"}, A=uncertain("A"), B=uncertain("B")))
    assert same["mean"]["value"] == pytest.approx(LOGNORMAL.moment(2), rel=0.05)
    assert apart["mean"]["value"] == pytest.approx(1e-6, rel=0.05)


def test_a_parameter_is_drawn_once_and_an_inline_deviate_each_time():
    deviate = parse_expression("uniform_deviate(0, 1)")
    shared = Formula(parse_expression("p"))
    linked = tree_of({"TOP": "and A B"}, parameters=[Parameter("p", deviate)], A=shared, B=shared)
    assert spread(linked)["mean"]["value"] == pytest.approx(1 / 3, rel=0.02)
    apart = tree_of({"TOP": "and A B"}, A=Formula(deviate), B=Formula(deviate))
    assert spread(apart)["mean"]["value"] == pytest.approx(1 / 4, rel=0.02)


def test_members_of_a_group_share_each_draw():
    group = CommonCauseGroup(
        "G", "beta", ("A", "B"), (0.0,), Formula(parse_expression("uniform_deviate(0, 1)"))
    )
    assert spread(tree_of({"TOP": "and A B"}, [group], A=None, B=None))["mean"]["value"] == pytest.approx(
        1 / 3, rel=0.02
    )


def test_a_seed_reproduces_the_result():
    tree = tree_of({"TOP": "or A"}, A=Event("A", ConstantRate(0.1), uncertainty=Uncertainty("lognormal", 10)))
    assert spread(tree, seed=7) == spread(tree, seed=7)
    assert spread(tree, seed=7)["median"] != spread(tree, seed=8)["median"]


def test_draws_out_of_range_are_moved_in_and_counted():
    found = spread(tree_of({"TOP": "or A"}, A=Formula(parse_expression("normal_deviate(0.5, 0.5)"))))
    assert found["clipped"] == pytest.approx(40_000 * 2 * stats.norm.sf(1), rel=0.05)
    assert (found["low"], found["high"]) == (0, 1)


def test_nothing_uncertain_gives_no_spread():
    assert spread(tree_of({"TOP": "or A"}, A=0.1)) is None
