import math

import numpy as np
import pytest
from scipy import optimize, stats

from apps.lifedata.engine.analysis import analyse
from apps.lifedata.engine.files import read_sample
from apps.lifedata.engine.fitting import fit
from apps.lifedata.engine.records import Sample, Usage
from tests.files import public
from tests.lifedata.samples import sample


@pytest.mark.parametrize(
    ("name", "shape", "scale", "log_likelihood"),
    [
        ("automotive", 1.15443, 134651, -128.974),
        ("electronics", 0.15374, 6.19e21, -144.617),
        ("shock_absorber", 3.16047, 27718.7, -123.995),
        ("circuit_breaker", 3.726745, 81.1473, -1244.861),
    ],
)
def test_public_data_fit_to_their_stated_values(name, shape, scale, log_likelihood):
    weibull = analyse(read_sample(public(f"life/{name}.csv"), Usage())[0])["weibull"]
    assert weibull["shape"]["value"] == pytest.approx(shape, abs=1e-5)
    assert weibull["scale"]["value"] == pytest.approx(scale, rel=0.01 if name == "electronics" else 1e-5)
    assert weibull["log_likelihood"] == pytest.approx(log_likelihood, abs=1e-3)


def test_intervals_match_the_published_ones():
    found = fit(read_sample(public("life/automotive.csv"), Usage())[0], "weibull")
    assert (found.shape.low, found.shape.high) == pytest.approx((0.698249, 1.90863), rel=1e-5)
    assert (found.scale.low, found.scale.high) == pytest.approx((72252.9, 250937), rel=1e-5)


@pytest.mark.parametrize("unit", [1e-9, 1, 1e12])
def test_five_early_failures_among_a_hundred_survivors_in_any_unit(unit):
    found = fit(sample(np.arange(1, 6) * unit, [6 * unit] * 100), "weibull")
    assert found.shape.value == pytest.approx(1.2155, abs=1e-4)
    assert found.scale.value / unit == pytest.approx(71.83, abs=0.005)


def test_the_exponential_is_exposure_over_failures():
    found = fit(Sample.of([(0, 10, 10, 2), (5, 30, 30, 1), (20, 50, None, 3)]), "exponential")
    mean = (20 + 25 + 90) / 3
    assert found.scale.value == pytest.approx(mean)
    assert found.scale.high == pytest.approx(mean * math.exp(1.959964 / math.sqrt(3)))
    assert found.age_by_which(0.1).value == pytest.approx(-mean * math.log(0.9))
    assert found.aic == pytest.approx(2 + 6 * (math.log(mean) + 1))


def frozen(name, scale, shape):
    return stats.lognorm(shape, scale=scale) if name == "lognormal" else stats.weibull_min(shape, scale=scale)


@pytest.mark.parametrize("name", ["weibull", "lognormal"])
@pytest.mark.parametrize("seed", range(3))
def test_every_kind_of_record_together_agrees_with_a_direct_maximisation(name, seed):
    random = np.random.default_rng(seed)
    rows = []
    for life in frozen(name, 100, random.uniform(0.5, 3)).rvs(80, random_state=random):
        entry, before = random.choice([0, 20]), life // 20 * 20
        if life > entry:
            seen = [(life, life), (before, before + 20)][random.integers(2)] if life < 140 else (140, None)
            rows.append((entry, *seen, int(random.integers(1, 4))))
    data = Sample.of(rows)

    def loss(logarithms):
        law = frozen(name, *np.exp(logarithms))
        chance = np.where(
            data.exact, law.pdf(data.working + 1e-300), law.sf(data.working) - law.sf(data.failed_by)
        )
        return -data.count @ np.log(chance / law.sf(data.entry))

    direct = optimize.minimize(loss, [4.5, 0.3], method="BFGS", jac="3-point")
    found = fit(data, name)
    assert [found.scale.value, found.shape.value] == pytest.approx(np.exp(direct.x), rel=1e-5)
    assert found.log_likelihood == pytest.approx(-direct.fun)
    steps = np.eye(2) * 1e-3
    curvature = [
        [sum(s * t * loss(direct.x + s * a + t * b) for s in (1, -1) for t in (1, -1)) / 4e-6 for a in steps]
        for b in steps
    ]
    covariance = np.linalg.inv(curvature)
    highs = np.exp(direct.x + 1.959964 * np.sqrt(np.diag(covariance)))
    assert [found.scale.high, found.shape.high] == pytest.approx(highs, rel=1e-4)
    slope = optimize.approx_fprime(direct.x, lambda x: np.log(frozen(name, *np.exp(x)).ppf(0.1)))
    b10 = frozen(name, *np.exp(direct.x)).ppf(0.1) / np.exp(1.959964 * np.sqrt(slope @ covariance @ slope))
    assert found.age_by_which(0.1).low == pytest.approx(b10, rel=1e-4)


@pytest.mark.parametrize(
    ("data", "reason"),
    [
        (sample([100], [10, 50, 99]), "one_age"),
        (sample([100], [100]), "one_age"),
        (sample([7, 7, 7]), "one_age"),
        (Sample.of([(0, 10, 30, 1), (0, 20, 40, 1), (0, 15, None, 4)]), "one_age"),
        # More had failed by the earlier inspection than by the later: the best shape is zero.
        (Sample.of([(0, 0, 10, 5), (0, 10, None, 5), (0, 0, 20, 2), (0, 20, None, 8)]), "no_peak"),
        (Sample.of([(10, 11, 11, 1), (10, 12, 12, 1), (10, 1000, None, 1)]), "no_peak"),
    ],
)
def test_data_with_no_finite_weibull_say_why_and_keep_the_exponential(data, reason):
    result = analyse(data)
    assert result["weibull"] == {"no_estimate": reason}
    assert result["exponential"]["scale"]["value"] > 0 and result["pattern"] == "unknown"


@pytest.mark.parametrize("name", ["weibull", "lognormal"])
def test_a_bracket_far_out_in_the_early_tail_counts_like_a_failure_there(name):
    crowd = [(0, 1000, 1000, 10**6)]
    bracketed, exact = (fit(Sample.of([*crowd, (0, working, 1, 1)]), name) for working in (1 - 1e-7, 1))
    assert bracketed.shape.value == pytest.approx(exact.shape.value, rel=1e-4)


def test_one_failure_before_a_suspension_does_have_an_estimate():
    assert math.isfinite(fit(sample([100], [101]), "weibull").shape.high)


def test_no_failures_give_a_lower_bound_on_the_mean_life():
    result = analyse(sample([], [1000] * 3))
    assert result["best"] is None and result["exponential"] == {"no_estimate": "no_failures"}
    assert result["least_mtbf"] == pytest.approx(2 * 3000 / stats.chi2.ppf(0.95, 2))


def test_parts_all_found_failed_at_their_first_inspection_have_no_estimate():
    assert analyse(Sample.of([(0, 0, 10, 4)]))["exponential"] == {"no_estimate": "no_survival"}


@pytest.mark.parametrize(("shape", "pattern"), [(3, "wear_out"), (1, "undecided"), (0.5, "early_failures")])
def test_the_pattern_follows_the_shape(shape, pattern):
    lives = stats.weibull_min(shape, scale=1000).ppf(np.arange(0.5, 40) / 40)
    assert analyse(sample(lives))["pattern"] == pattern


@pytest.mark.slow
def test_about_95_percent_of_intervals_hold_the_truth():
    random, held = np.random.default_rng(0), 0
    for _ in range(600):
        lives = 100 * random.weibull(2, 80)
        shape = fit(sample(lives[lives < 110], [110] * (lives >= 110).sum()), "weibull").shape
        held += shape.low < 2 < shape.high
    assert 0.92 < held / 600 < 0.98
