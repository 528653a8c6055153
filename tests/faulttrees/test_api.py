import json
import math

import pytest

from apps.assets.models import Asset, Function, FunctionalFailure
from apps.faulttrees.models import FaultTree
from tests.faulttrees.documents import SHARED_EVENT, TWO_PUMPS, document, event, fixed, gate


def create(api, url, tree, **fields):
    return api.post(url, {"name": "Tree", "mission_time": 1000, "document": tree, **fields}, format="json")


def test_a_tree_is_stored_run_and_read(api, trees_url, run_jobs):
    url = f"{trees_url}{create(api, trees_url, SHARED_EVENT).json()['id']}/"
    assert api.post(f"{url}run/").status_code == 202
    run_jobs()
    result = api.get(f"{url}result/").json()["result"]
    assert result["probability"] == pytest.approx(0.109, rel=1e-12)
    assert [row["events"] for row in result["cut_sets"]["most_probable"]] == [["A"], ["B", "C"]]


def test_a_tree_starts_from_a_failure_with_its_subsystems_mtbf(api, trees_url, study):
    doors = Asset.objects.create(study=study, code="D", name="Doors", kind="subsystem", mtbf=1883)
    leaf = Asset.objects.create(study=study, code="L", name="Leaf", parent=doors)
    function = Function.objects.create(study=study, asset=leaf, description="Close")
    failure = FunctionalFailure.objects.create(
        study=study, function=function, code="7 a", description="Stays open"
    )
    tree = api.post(trees_url, {"functional_failure": failure.pk}, format="json").json()
    assert (tree["name"], tree["code"], tree["mission_time"]) == ("Stays open", "FT-7-a", 1883)
    assert tree["document"]["gates"][0]["label"] == "Stays open"


@pytest.mark.parametrize(
    ("tree", "words"),
    [
        (document(fixed("A", 1.5)), "A: The probability must be from 0 to 1"),
        (document(event("A", failure={"kind": "rate", "failure_rate": -1})), "A: The failure rate"),
        (document(event("A", failure={"kind": "rate", "failure_rate": "high"})), "must be a finite number"),
        (document(event("A", failure={"kind": "rate", "rate": 1})), "there is no field “rate”"),
        (document(event("A", failure={"kind": ["rate"]})), "must be one of"),
        (document(fixed("A", uncertanty={})), "there is no field “uncertanty”"),
        (document(fixed("A", uncertainty={"error_factor": 3})), "there is no field “error_factor”"),
        (document(gate("T", "or", "A B C") | {"minimum": 2}), "T: only an “atleast” gate"),
        (document(fixed("A"), group=[]), "there is no field “group”"),
        (document(fixed("A"), fixed("A")), "defined more than once"),
        (document(fixed("pump fails")), "cannot be a name"),
        (document(gate("T", "or", "other:A")), "cannot be a name"),
        (document(gate("T", "nand", "A")), "must be one of"),
        (document(event("A", component="nothing")), "no component “nothing”"),
        (document(event("A", transfer="nothing")), "no fault tree “nothing”"),
        (document(event("A", transfer=[1])), "takes a tree"),
        (document(event("A", upkeep={"kind": "tested", "test_interval": 0})), "test interval"),
        (document(event("A", upkeep={"kind": {}})), "upkeep"),
        ({"top": "A", "gates": [7]}, "list of objects"),
        ({"gates": []}, "“top” must be text"),
        (document(*(fixed(f"X{number}") for number in range(20_001))), "the limit is 20000"),
    ],
)
def test_a_malformed_tree_is_refused_with_its_cause(api, trees_url, tree, words):
    reply = create(api, trees_url, tree)
    assert reply.status_code == 400
    assert words in reply.json()["document"][0]
    assert not FaultTree.objects.exists()


@pytest.mark.parametrize(
    "fields",
    [
        {"mission_time": 0},
        {"mission_time": 1e300},
        {"repair_rates": [-1]},
        {"repair_rates": [True]},
        {"code": "a:b"},
    ],
)
def test_a_bad_setting_names_its_field(api, trees_url, fields):
    assert create(api, trees_url, SHARED_EVENT, **fields).json().keys() == fields.keys()


def test_an_unfinished_tree_is_saved_and_its_problems_are_placed(api, trees_url, pump):
    tree = document(
        gate("TOP", "or", "G H A B T P"),
        gate("G", "and", ""),
        gate("H", "or", "A"),
        fixed("A"),
        event("B", component="pump", failure={"kind": "life", "distribution": "weibull", "scale": 10}),
        event("T", transfer=""),
        event("P", component="pump", upkeep={"kind": "tested"}),
    )
    url = f"{trees_url}{create(api, trees_url, tree).json()['id']}/"
    found = api.post(f"{url}evaluate/").json()
    assert found["probabilities"] == {"A": 0.1, "H": 0.1}
    assert sorted(problem["where"] for problem in found["problems"]) == ["B", "G", "P", "T"]
    assert api.post(f"{url}run/").status_code == 400


def test_a_viewer_may_evaluate_a_draft_and_stores_nothing(api_as, viewer, trees_url, make_tree):
    tree = make_tree(SHARED_EVENT)
    client = api_as(viewer)
    reply = client.post(
        f"{trees_url}{tree.pk}/evaluate/", {"document": document(fixed("A", 0.5))}, format="json"
    )
    assert reply.json()["probabilities"] == {"A": 0.5}
    assert client.patch(f"{trees_url}{tree.pk}/", {"name": "Mine"}, format="json").status_code == 403
    tree.refresh_from_db()
    assert tree.document == SHARED_EVENT


def test_another_studys_records_cannot_be_linked(api, trees_url, other_study, make_tree):
    secret = Asset.objects.create(study=other_study, code="s", name="Secret", failure_rate=1)
    theirs = make_tree(SHARED_EVENT, study=other_study)
    for link in ({"component": str(secret.uid)}, {"transfer": str(theirs.uid)}):
        assert "this study has no" in create(api, trees_url, document(event("A", **link))).text


def test_saving_over_a_newer_version_is_refused(api, trees_url, make_tree):
    url = f"{trees_url}{make_tree(SHARED_EVENT).pk}/"
    first, second = ({"version": 1, "document": document(fixed(name))} for name in "AB")
    assert api.patch(url, first, format="json").json()["version"] == 2
    assert api.patch(url, second, format="json").status_code == 409
    assert api.get(url).json()["document"]["top"] == "A"


def test_what_a_tree_uses_cannot_be_deleted_but_the_study_can(api, trees_url, study, pump, make_tree):
    pumps = make_tree(TWO_PUMPS, "pumps")
    make_tree(document(event("T", transfer="pumps")), "plant")
    assert "Tree pumps" in api.delete(f"/api/v1/studies/{study.slug}/assets/{pump.pk}/").json()["detail"]
    assert "Tree plant" in api.delete(f"{trees_url}{pumps.pk}/").json()["detail"]
    assert api.delete(f"/api/v1/studies/{study.slug}/").status_code == 204


def test_only_a_change_of_numbers_makes_a_result_stale(api, trees_url, pump, make_tree, run_jobs):
    pumps, other = make_tree(TWO_PUMPS, "pumps"), make_tree(SHARED_EVENT, "other")
    plant = make_tree(document(event("T", transfer="pumps")), "plant")
    for tree in (pumps, other, plant):
        api.post(f"{trees_url}{tree.pk}/run/")
    run_jobs()

    def stale():
        return [api.get(f"{trees_url}{tree.pk}/result/").json()["stale"] for tree in (pumps, other, plant)]

    pump.name = pumps.name = pumps.document["events"][0]["label"] = "Reworded"
    pumps.document["events"].reverse()
    pump.save()
    pumps.save()
    assert stale() == [False, False, False]
    pump.failure_rate *= 2
    pump.save()
    assert stale() == [True, False, True]


def test_key_components_are_chosen_and_joined_by_those_flagged_for_cost(
    api, trees_url, study, pump, make_tree
):
    Asset.objects.create(study=study, code="seal", name="Seal", cost_significant=True)
    url = f"{trees_url}{make_tree(TWO_PUMPS).pk}/key-components/"
    assert "no event of the component “seal”" in api.put(url, {"components": ["seal"]}, format="json").text
    assert api.put(url, {"components": ["pump"]}, format="json").json() == {"components": ["pump"]}
    listed = api.get(f"/api/v1/studies/{study.slug}/key-components/").json()["results"]
    assert [(key["code"], key["trees"], key["for_cost"]) for key in listed] == [
        ("pump", ["main"], False),
        ("seal", [], True),
    ]


def test_uncertainty_follows_the_seed_and_has_the_right_mean(api, trees_url, make_tree, run_jobs):
    uncertain = {"uncertainty": {"distribution": "lognormal", "spread": 3}}
    url = f"{trees_url}{make_tree(document(fixed('A', 1e-3, **uncertain))).pk}/"
    found = []
    for seed in (1, 2, 1):
        api.post(f"{url}run/", {"seed": seed}, format="json")
        run_jobs()
        found.append(api.get(f"{url}result/").json()["result"]["uncertainty"])
    assert found[0] == found[2] != found[1]
    assert found[0]["median"] == pytest.approx(1e-3 / math.exp((math.log(3) / 1.6449) ** 2 / 2), rel=0.03)


def test_a_block_diagram_is_checked_in_full(api, study, pump):
    function = Function.objects.create(study=study, asset=pump, description="Lift water")
    url = f"/api/v1/studies/{study.slug}/block-diagrams/"
    pk = api.post(url, {"function": function.pk}, format="json").json()["id"]
    assert api.post(url, {"function": function.pk}, format="json").status_code == 400
    block = {"id": "a", "x": 0, "y": 0}
    for blocks, flows in (
        ([{"id": "a"}], []),
        ([block, block], []),
        ([block], [{"id": "f", "source": "a", "target": "b"}]),
    ):
        reply = api.patch(f"{url}{pk}/", {"document": {"blocks": blocks, "flows": flows}}, format="json")
        assert list(reply.json()) == ["document"]


def test_the_history_shows_the_node_that_changed(api, study, make_tree):
    tree = make_tree(document(gate("TOP", "or", "A B"), fixed("A"), fixed("B")))
    tree.document["events"][1] = fixed("B", 0.2)
    tree.save()
    (change,) = api.get(f"/api/v1/studies/{study.slug}/history/").json()["results"][0]["changes"]
    assert json.loads(change["before"]) == {"events": [fixed("B", 0.1)]}
    assert json.loads(change["after"]) == {"events": [fixed("B", 0.2)]}


@pytest.mark.parametrize(
    ("part", "status"),
    [
        ({"uncertainty": {"distribution": "gamma"}}, 201),
        ({"failure": {"kind": "life", "distribution": "weibull", "shape": 2}}, 201),
        ({"uncertainty": {"distribution": "gama"}}, 400),
        ({"failure": {"kind": "repairable", "repair_rate": "fast"}}, 400),
        ({"failure": "none", "uncertainty": {"distribution": "gamma"}}, 400),
    ],
)
def test_an_event_that_lacks_a_number_is_still_checked(api, trees_url, part, status):
    assert create(api, trees_url, {"top": "A", "events": [{"name": "A", **part}]}).status_code == status
