"""Other people's Open-PSA files, through `rcm fta`, before and after export."""

import io
import json

import pytest
from django.core.management import CommandError, call_command

from apps.faulttrees.engine import read_mef, tree_from_json, tree_to_json, write_mef
from tests.files import PUBLIC, public, read_csv

#: The others take up to seconds each, and are marked slow.
QUICK = {"baobab1", "baobab2", "chinese", "das9201", "das9204", "das9209", "das9601", "isp9602", "isp9605"}


def rows_of(folder):
    table = PUBLIC / folder / "expected.csv"
    return read_csv(table) if table.exists() else []


def fta(*arguments):
    output = io.StringIO()
    call_command("fta", *map(str, arguments), stdout=output)
    return json.loads(output.getvalue())


def exported(paths, folder):
    """The model after being stored as JSON and written out again, which must change nothing."""
    model = read_mef({path.name: path.read_bytes() for path in paths})
    assert model.notes == ()
    stored = tuple(tree_from_json(json.loads(json.dumps(tree_to_json(tree)))) for tree in model.trees)
    content = write_mef(stored).content
    assert read_mef({"again.xml": content}).trees == model.trees
    (folder / "again.xml").write_bytes(content)
    return folder / "again.xml"


def test_the_public_models_are_all_listed():
    public("mef")
    assert (len(rows_of("mef")), len(rows_of("aralia"))) >= (17, 23)


@pytest.mark.parametrize("row", rows_of("mef"), ids=lambda row: row["files"].split()[0])
def test_feature_models(row, tmp_path):
    paths = [public(f"mef/{name}") for name in row["files"].split()]
    for files in (paths, [exported(paths, tmp_path)]):
        (top,) = fta(*files, "--mission-time", row["mission_hours"])["top_events"]
        assert (top["name"], top["cut_set_count"]) == (row["top"], int(row["cut_sets"]))
        assert top["probability"] == pytest.approx(float(row["probability"]), rel=5e-6, abs=0)
        if row["pfd_avg"]:
            assert top["mean_probability"] == pytest.approx(float(row["pfd_avg"]), rel=1e-3)


@pytest.mark.parametrize(
    "row",
    [
        pytest.param(row, id=row["tree"], marks=[pytest.mark.slow] * (row["tree"] not in QUICK))
        for row in rows_of("aralia")
        if row["probability"]
    ],
)
def test_aralia_trees(row, tmp_path):
    (top,) = fta(exported([public(f"aralia/{row['tree']}.xml")], tmp_path))["top_events"]
    assert top["probability"] == pytest.approx(float(row["probability"]), rel=5e-6, abs=0)
    assert (
        top["cut_set_count"]
        == sum(order["count"] for order in top["cut_sets"]["by_order"])
        == int(row["cut_sets"])
    )
    assert top["coherent"] == (row["coherent"] == "yes")


@pytest.mark.slow
def test_a_tree_beyond_the_budget_ends_with_a_message():
    with pytest.raises(CommandError, match="too complex to solve exactly"):
        fta(public("aralia/nus9601.xml"), "--no-cut-sets")
