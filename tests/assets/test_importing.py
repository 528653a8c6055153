import pytest

from apps.assets.grids import AssetGrid, FailureGrid, FunctionGrid
from apps.assets.models import Asset, Function, FunctionalFailure
from apps.grids.importing import import_file
from apps.studies.models import Study
from tests.files import ROOT


def test_the_metro_files_give_what_the_example_holds(study):
    folder = ROOT / "examples" / "metro-emu"
    import_file(AssetGrid(study), folder / "subsystems.csv", options={"kind": "subsystem"})
    import_file(AssetGrid(study), folder / "components.csv")
    import_file(FunctionGrid(study), folder / "functions.csv")
    import_file(FailureGrid(study), folder / "functional-failures.csv")

    assert [Asset.objects.filter(kind=kind).count() for kind in ("subsystem", "component")] == [11, 48]
    doors, line = Asset.objects.get(code="DOOR"), Asset.objects.get(code="train-line")
    assert (doors.mtbf, doors.own_values) == (1883, {"name_zh": "車門"})
    assert (line.parent, line.failure_rate) == (doors, 3.31e-6)
    assert FunctionalFailure.objects.count() == 78
    assert FunctionalFailure.objects.get(code="8").function == doors.functions.get()


def test_a_deep_hierarchy_imports_with_children_before_their_parents(send, pages, study):
    depth = 1200  # Past Python's limit on recursion.
    lines = "".join(f"\nn{n},Level {n},{f'n{n - 1}' if n else ''}" for n in reversed(range(depth)))
    assert send(f"Tag,Equipment,Parent code{lines}")["added"] == depth
    deepest = Asset.objects.get(code=f"n{depth - 1}")
    assert (deepest.kind, deepest.parent.kind) == ("component", "subsystem")
    assert [str(asset) for asset in pages.get(deepest.get_absolute_url()).context["ancestors"]] == [
        f"Level {n}" for n in range(depth - 1)
    ]
    rows = pages.get(f"/studies/{study.slug}/assets/").context["rows"]
    assert (rows[0]["descendants"], rows[-1]["depth"]) == (depth - 1, depth - 1)


def test_a_loop_is_reported_at_its_rows(send):
    outcome = send("code,name,parent\nd,D,a\na,A,b\nb,B,a\nc,C,c\ne,E,")
    assert [(cell["row"], cell["header"]) for cell in outcome["bad_cells"]] == [
        (row, "parent") for row in (3, 4, 5)
    ]


def test_a_loop_through_a_stored_asset_and_a_new_one_is_refused(send):
    send("code,name\na,A")
    assert not send("code,name,parent\nb,B,a\na,A,b")["stored"]
    assert send("code,name,parent\na,A,b\nb,B,")["stored"]
    assert Asset.objects.get(code="a").parent.code == "b"


@pytest.mark.parametrize(
    ("header", "value"),
    [
        ("Failure rate", "0.01"),
        ("MTBF (d)", "100"),
        ("MTBF (h)", "2400"),
        ("mtbf_hours", "2400"),
        ("MTTF [years]", repr(100 / 365)),
        ("Failures per year", "3.65"),
        ("Failure rate (1/h)", repr(1 / 2400)),
        ("Failure rate (per million hours)", repr(1e6 / 2400)),
        ("FPMH", repr(1e6 / 2400)),
        ("λ (FIT)", repr(1e9 / 2400)),
    ],
)
def test_a_life_of_100_days_is_read_in_any_unit(send, header, value):
    Study.objects.update(time_unit="day")
    assert send(f"name,{header}\nPump,{value}")["stored"]
    assert Asset.objects.get().mean_life == pytest.approx(100, rel=1e-13)


def test_a_number_in_an_unknown_unit_is_not_taken_for_the_studys(send):
    assert send("name,MTBF (km)\nBogie,5000")["mapping"]["MTBF (km)"] == "own"
    assert Asset.objects.get().life is None


def test_an_error_in_a_converted_number_is_shown_in_its_own_column(send):
    [cell] = send("name,FPMH\nPump,-2")["bad_cells"]
    assert (cell["header"], cell["message"]) == ("FPMH", "Enter a number above 0.")


def test_failures_bring_their_functions_and_get_numbers(send):
    send("code,name\nP1,Pump 1\nP2,Pump 2")
    text = "Asset,Function,Functional failure\nP1,Lift,Stops\n,,Too little\n,Seal,Leaks\nP2,Lift,Stops"
    assert send(text, "functional-failures", fill_down=True, preview=True)["added"] == 4
    assert not Function.objects.exists()
    send(text, "functional-failures", fill_down=True)
    listed = FunctionalFailure.objects.values_list("code", "function__asset__code", "function__description")
    assert list(listed) == [
        ("1", "P1", "Lift"),
        ("2", "P1", "Lift"),
        ("3", "P1", "Seal"),
        ("4", "P2", "Lift"),
    ]
    assert Function.objects.count() == 3
    assert (
        "“Function”" in send("asset,failure\nP1,Which one?", "functional-failures")["bad_cells"][0]["message"]
    )
    too_long = send(f"asset,function,failure\nP1,{'x' * 501},Stops", "functional-failures")
    assert too_long["bad_cells"][0]["header"] == "function"
