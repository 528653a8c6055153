"""A hazard's fault tree against its THR, where the right rate is known by hand."""

import pytest

from apps.faulttrees.models import FaultTree
from apps.sil.models import Hazard
from apps.sil.results import workings
from apps.studies.models import Study
from tests.faulttrees.documents import document, event, fixed, gate

THR = 1e-7
HOURS = {"hour": 1, "day": 24, "year": 8760}


def part(rate):
    return event("A", failure={"kind": "rate", "failure_rate": rate})


def check(study, tree, mission_time):
    tree = FaultTree.objects.create(study=study, code="t", name="T", mission_time=mission_time, document=tree)
    Hazard.objects.create(study=study, code="H", function="Brake", name="None", tar_per_hour=THR, tree=tree)
    found = workings(study)[0].tree_check
    return found.frequency_per_hour, found.verdict


@pytest.mark.parametrize(("unit", "lives"), [("hour", 1e-6), ("day", 1), ("year", 30)])
@pytest.mark.parametrize(("rate", "verdict"), [(THR, "met"), (1.00001 * THR, "missed")])
def test_a_constant_rate_is_itself_however_long_the_mission(study, unit, lives, rate, verdict):
    Study.objects.filter(pk=study.pk).update(time_unit=unit)
    study.refresh_from_db()
    per_unit = rate * HOURS[unit]
    assert check(study, document(part(per_unit)), lives / per_unit) == (
        pytest.approx(rate, rel=1e-8, abs=0),
        verdict,
    )


@pytest.mark.parametrize(("kind", "rate", "verdict"), [("or", 1.01e-6, "missed"), ("and", 1e-11, "met")])
def test_a_fixed_probability_counts_where_it_causes_the_hazard_by_itself(study, kind, rate, verdict):
    tree = document(gate("TOP", kind, "A B"), part(1e-8), fixed("B", 1e-3))
    assert check(study, tree, 1000) == (pytest.approx(rate, rel=2e-3, abs=0), verdict)


def test_a_hazard_that_nearly_always_holds_is_never_within_its_thr(study):
    assert check(study, document(part(1.0)), 1e9) == (None, "unknown")
