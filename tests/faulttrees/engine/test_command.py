import math

import pytest
from django.core.management import CommandError

from apps.faulttrees.engine import ConstantRate, Event, Fixed, Uncertainty, write_mef
from tests.faulttrees.engine.test_public_models import fta
from tests.faulttrees.engine.trees import tree_of


@pytest.fixture
def model(tmp_path):
    tree = tree_of(
        {"TOP": "and A B"},
        A=ConstantRate(1e-3),
        B=Event("B", Fixed(0.1), uncertainty=Uncertainty("uniform", 0.5)),
    )
    (tmp_path / "model.xml").write_bytes(write_mef(tree).content)
    return tmp_path / "model.xml"


def test_prints_probability_mean_count_and_importance(model):
    printed = fta(model, "--mission-time", 1000)
    (top,) = printed["top_events"]
    assert top["probability"] == pytest.approx(0.1 * (1 - math.exp(-1)))
    assert top["mean_probability"] == pytest.approx(0.1 * math.exp(-1))
    assert top["cut_set_count"] == 1
    assert top["importance"]["A"]["birnbaum"] == pytest.approx(0.1)
    assert printed["seconds"] > 0


def test_without_cut_sets_only_name_and_probability(model):
    assert fta(model, "--no-cut-sets")["top_events"] == [
        {"name": "TOP", "probability": pytest.approx(0.1 * -math.expm1(-8.76))}
    ]


def test_full_adds_path_sets_and_uncertainty(model):
    (top,) = fta(model, "--full", "--samples", 500)["top_events"]
    assert (top["path_sets"]["count"], top["uncertainty"]["samples"]) == (2, 500)


@pytest.mark.parametrize("time", ["-1", "nan", "inf"])
def test_refuses_a_bad_mission_time(model, time):
    with pytest.raises(CommandError, match="mission time"):
        fta(model, f"--mission-time={time}")


def test_names_a_missing_file(tmp_path):
    with pytest.raises(CommandError, match=r"absent\.xml cannot be read"):
        fta(tmp_path / "absent.xml")
