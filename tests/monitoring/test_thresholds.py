import random

import pytest

from apps.monitoring.engine.frequency import frequencies
from apps.monitoring.engine.scale import Scale
from apps.monitoring.engine.thresholds import (
    Score,
    Thresholds,
    accident_probability,
    risk_gradient,
    risk_magnitude,
)

BOUNDS = [(0.40, 0.55), (0.45, 0.75), (0.61, 0.78)]
SCORES = [Score((low + high) / 2, (high - low) / 2) for low, high in BOUNDS]


def worked(k=1):
    return Thresholds(risk_gradient(SCORES, k, 0.06), risk_magnitude(0.55, 0.70))


def test_the_worked_example():
    thresholds = worked()
    assert (thresholds.gradient.low, thresholds.gradient.high) == pytest.approx(
        (0.429593, 0.607659), abs=5e-7
    )
    found = (thresholds.baseline_magnitude, thresholds.low, thresholds.high)
    assert found == pytest.approx((0.6295, 0.5214, 0.7376), abs=1e-4)
    assert thresholds.status_line("published", risk_magnitude(0.75, 0.0055)) == pytest.approx(
        0.6214, abs=1e-4
    )
    assert thresholds.region("published", Scale(), 0.75, 0.0055) == "alarp"


def test_daily_checks_give_the_published_probability():
    assert accident_probability(0.02, 1) == pytest.approx(0.0198, abs=5e-5)


def test_a_lower_bound_stops_at_the_least_score():
    assert risk_gradient([Score(0.1, 0.3)] * 3, 1, 0.2).low == pytest.approx(0.1)


@pytest.mark.parametrize("k", [0, 0.5, 1, 3])
def test_under_the_published_rule_the_edge_is_the_baseline_whatever_k_is(k):
    assert worked(k).region("published", Scale(), 0.55, 0.70) == "alarp"
    assert worked(k).region("published", Scale(), 0.550001, 0.70) == "intolerable"


def test_under_the_magnitude_rule_k_moves_the_edge():
    assert [worked(k).region("magnitude", Scale(), 0.7, 0.7) for k in (0.5, 1)] == ["intolerable", "alarp"]


def test_the_level_rule_goes_by_criticality_alone():
    regions = [worked().region("level", Scale(), criticality, 1) for criticality in (0.1, 0.2, 0.5, 0.6, 0.9)]
    assert regions == ["acceptable", "alarp", "alarp", "intolerable", "intolerable"]


def test_the_window_holds_365_days_and_the_frequency_stops_at_one():
    assert frequencies([1000], [1364], 365) == [2 / 365]
    assert frequencies([1000], [1365], 365) == [1 / 365]
    assert frequencies([1000] * 400, [1000], 365) == [1]


def test_a_batch_counts_as_its_entries_would_one_by_one():
    draw = random.Random(1)
    logged, new = ([draw.randrange(900) for _ in range(150)] for _ in range(2))
    seen, right = list(logged), {}
    for index in sorted(range(len(new)), key=new.__getitem__):
        seen.append(new[index])
        right[index] = sum(0 <= new[index] - day < 365 for day in seen) / 365
    assert frequencies(logged, new, 365) == [right[index] for index in range(len(new))]
