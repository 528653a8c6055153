import numpy as np
import pytest
from scipy import optimize, special, stats

from apps.lifedata.engine.records import Sample
from apps.lifedata.engine.survival import estimate_survival
from tests.lifedata.samples import sample


def test_kaplan_meier_and_its_band_equal_scipys():
    failures, suspensions = [3, 5, 5, 8, 13, 21], [4, 5, 9, 30]
    theirs = stats.ecdf(stats.CensoredData(uncensored=failures, right=suspensions)).sf
    band = theirs.confidence_interval(method="log-log")
    ours = estimate_survival(sample(failures, suspensions))
    assert ours.surviving == pytest.approx(theirs.evaluate(ours.ages))
    assert ours.low == pytest.approx(band.low.evaluate(ours.ages))
    assert ours.high == pytest.approx(band.high.evaluate(ours.ages))


def test_a_late_entrant_is_at_risk_only_after_its_entry():
    curve = estimate_survival(Sample.of([(0, 5, 5, 1), (0, 20, None, 1), (5, 10, 10, 1), (6, 20, None, 2)]))
    assert curve.surviving == pytest.approx([1 / 2, 1 / 2 * 3 / 4])


def test_turnbull_on_common_inspections_is_the_life_table():
    curve = estimate_survival(Sample.of([(0, 0, 10, 2), (0, 10, None, 3), (0, 10, 20, 1), (0, 20, None, 4)]))
    assert curve.ages.tolist() == [10, 20]
    assert curve.surviving == pytest.approx([0.8, 0.8 * 4 / 5])


@pytest.mark.parametrize("seed", range(4))
def test_turnbull_reaches_the_greatest_likelihood_on_overlapping_brackets_with_late_entry(seed):
    random = np.random.default_rng(seed)
    rows = [(0, 9, None, 3)]
    for working in random.integers(0, 7, 25):
        rows.append((random.integers(0, working + 1) // 2, working, working + random.integers(1, 4), 1))
    entry, working, failed_by, count = np.array([(e, w, f or 10, c) for e, w, f, c in rows]).T

    def loss(surviving):
        return -count @ np.log((surviving[working] - surviving[failed_by]) / surviving[entry])

    direct = optimize.minimize(lambda x: loss(np.r_[1, np.cumprod(special.expit(x)), 0]), np.ones(9))
    curve = estimate_survival(Sample.of(rows))
    ours = np.r_[1, curve.surviving][np.searchsorted(curve.ages, np.arange(10), side="right")]
    assert loss(np.r_[ours, 0]) <= direct.fun + 1e-4
