import io
import json

import pytest
from django.core.management import CommandError, call_command

from apps.petrinets.engine.net import Transition
from apps.petrinets.engine.pnml import write_pnml
from tests.files import public
from tests.petrinets.nets import exponential, fixed, kanban, net_of, repairable


@pytest.fixture
def petri(tmp_path):
    def run(source, *options):
        if not hasattr(source, "read_bytes"):
            (tmp_path / "net.pnml").write_bytes(write_pnml(source))
            source = tmp_path / "net.pnml"
        output = io.StringIO()
        call_command("petri", str(source), *options, stdout=output, stderr=io.StringIO())
        return json.loads(output.getvalue())

    return run


def test_a_simulation_prints_estimates_that_a_seed_reproduces(petri):
    net, options = (
        repairable(fixed("repair", "mttr"), mttr=1),
        ("--horizon", "1e5", "--seed", "3", "--set", "mttr=6"),
    )
    result = petri(net, *options)
    up = result["places"]["up"]["mean_tokens"]
    assert up["low"] < up["value"] == pytest.approx(0.94, abs=0.001)
    assert result["transitions"]["fail"]["throughput"]["value"] == pytest.approx(0.01, rel=0.02)
    assert petri(net, *options)["places"] == result["places"]
    assert result["seconds"] > 0


def test_exact_prints_the_states(petri):
    net, published = kanban(1)
    result = petri(net, "--exact")
    assert result["states"] == 160
    assert result["transitions"]["in"]["throughput"]["low"] == pytest.approx(published["throughput"])


def test_pm4pys_net_loops_in_a_race_and_ends_in_its_sink_with_preselection(petri):
    file = public("pnml/pm4py_stochastic.pnml")
    with pytest.raises(CommandError, match=r"Zero-time loop through .*loop_3.* preselection"):
        petri(file, "--horizon", "1e10")
    result = petri(file, "--horizon", "1e10", "--preselect", "--replications", "4000")
    assert result["transitions"]["pay compensation"]["occurred"]["value"] == pytest.approx(0.5, abs=0.03)
    assert result["places"]["sink"]["mean_tokens"]["value"] == pytest.approx(1, abs=1e-3)


def test_an_untimed_net_has_a_structure(petri):
    result = petri(public("pnml/woped_vending_machine.pnml"), "--structure")
    assert (result["states"], result["deadlock_count"]) == (6, 0)


def test_a_place_that_keeps_filling_is_named_in_a_note(petri):
    result = petri(net_of({}, (exponential("arrive", 1), "-> pile")), "--horizon", "1000")
    assert "may be unbounded: pile" in result["notes"][0]


def test_the_structure_names_a_place_that_is_or_may_be_unbounded(petri):
    proved = net_of({}, (fixed("log", 1), "-> pile"))
    assert "fills these places without limit: pile" in petri(proved, "--structure")["notes"][0]
    guarded = net_of({}, (fixed("log", 1, guard="#pile >= 0"), "-> pile"))
    assert "grew most is pile, to 99;" in petri(guarded, "--structure", "--state-limit", "100")["notes"][0]


@pytest.mark.parametrize(
    ("net", "options", "message"),
    [
        (repairable(), [], "Give --horizon"),
        (repairable(), ["--horizon", "inf"], "The horizon must"),
        (repairable(), ["--horizon", "1", "--replications", "0"], "number of runs"),
        (repairable(), ["--horizon", "1", "--set", "x=1"], "no parameter x"),
        (repairable(), ["--exact"], "neither: repair"),
        (repairable(fixed("repair", 6, guard="(")), ["--horizon", "1"], "repair: Cannot read"),
        (net_of({"a": 1}, (Transition("spin"), "a -> a")), ["--horizon", "1"], "Zero-time loop through spin"),
        (net_of({}, (exponential("arrive", 1), "-> pile")), ["--exact"], "pile is unbounded"),
    ],
)
def test_bad_input_gets_one_line_that_names_the_cause(petri, net, options, message):
    with pytest.raises(CommandError, match=message):
        petri(net, *options)


def test_a_missing_file_is_named(petri, tmp_path):
    with pytest.raises(CommandError, match=r"absent\.pnml: No such file"):
        petri(tmp_path / "absent.pnml", "--exact")
