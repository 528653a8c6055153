from fractions import Fraction

import pytest

from apps.sil.engine.allocation import Barrier, allocate, exact
from apps.sil.models import Policy

RULES = Policy().rules()


def barriers(preventive=0, mitigating=0):
    return [Barrier(f"p{n}", "preventive", True) for n in range(preventive)] + [
        Barrier(f"m{n}", "mitigating", True) for n in range(mitigating)
    ]


@pytest.mark.parametrize(
    ("exposures", "factor"),
    [
        ([], "1"),
        ([(40, 40)], "1"),
        ([(0.1000001, 1)], "1"),
        ([(0.1, 1)], "0.1"),
        ([(0.07, 0.7)], "0.1"),  # in floats, just above 0.1
        ([(0.0100001, 1)], "0.1"),
        ([(0.01, 1)], "0.01"),
        ([(1, 10), (1, 10)], "0.01"),  # in floats, just above 0.01
        ([(1, 2), (1, 5)], "0.1"),
        ([(1, 1e6)], "0.01"),
    ],
)
def test_every_edge_of_the_exposure(exposures, factor):
    assert allocate(RULES, exact(1e-7), exposures, []).exposure_factor == Fraction(factor)


@pytest.mark.parametrize(
    ("power", "on", "below"),
    [
        (-5, "basic", "sil1"),
        (-6, "sil1", "sil2"),
        (-7, "sil2", "sil3"),
        (-8, "sil3", "sil4"),
        (-9, "sil4", "beyond"),
    ],
)
def test_every_edge_of_the_thr_however_it_is_reached(power, on, below):
    assert RULES.level_of(Fraction(10) ** power * (1 - Fraction(1, 10**20))) == below
    for exposure, decades in ((1, 0), (0.1, 1), (0.01, 2)):
        for preventive in range(3):
            for mitigating in range(3):
                tar = float(f"1e{power - decades - preventive - mitigating}")
                assert (
                    allocate(RULES, exact(tar), [(exposure, 1)], barriers(preventive, mitigating)).level == on
                )


def test_a_third_barrier_gives_no_more():
    allocation = allocate(RULES, exact(1e-9), [], barriers(3, 1))
    assert (allocation.prevention_factor, allocation.mitigation_factor) == (Fraction("0.01"), Fraction("0.1"))


def test_a_barrier_counts_once_however_it_is_spelt_or_listed():
    listed = [Barrier("Stop  button", "mitigating", True), *[Barrier("stop button", "preventive", True)] * 2]
    allocation = allocate(RULES, exact(1e-7), [], listed)
    assert allocation.credits == ("counted_in_other_role", "counted", "repeated")
    assert allocation.thr == Fraction("1e-6")


def test_a_barrier_in_both_roles_counts_where_it_still_helps():
    both = [Barrier("Stop", "preventive", True), Barrier("Stop", "mitigating", True)]
    assert allocate(RULES, exact(1e-7), [], [*both, *barriers(2)]).thr == Fraction("1e-4")


def test_one_denial_of_independence_is_enough():
    both = [Barrier("Stop", "preventive", True), Barrier("Stop", "mitigating", False)]
    assert allocate(RULES, exact(1e-7), [], both).credits == ("not_independent", "not_independent")


def test_a_studys_own_factors_land_exactly_on_its_own_edges():
    rules = Policy(least_thr_basic=3e-5, occasional_exposure=0.3, e_occasional=0.4, p_one_barrier=0.1).rules()
    assert 1.2e-6 / (0.4 * 0.1) < 3e-5  # So floats would give one level more.
    assert allocate(rules, exact(1.2e-6), [(2.1, 7)], barriers(1)).level == "basic"
    assert allocate(rules, exact(1.1999999e-6), [(2.1, 7)], barriers(1)).level == "sil1"
    assert allocate(rules, exact(1.2e-6), [(2.1000001, 7)], barriers(0, 1)).thr == Fraction("1.2e-5")
