import pytest

from apps.assets.models import Asset


@pytest.fixture
def url(study):
    return f"/api/v1/studies/{study.slug}/"


def test_an_asset_a_function_and_a_failure_are_added_changed_and_deleted(api, url):
    pump = api.post(f"{url}assets/", {"code": "P1", "name": "Pump", "failure_rate": 0.002}).json()
    assert pump["mean_life"] == 500
    function = api.post(
        f"{url}functions/", {"asset": pump["id"], "description": "Lift", "kind": "protective"}
    ).json()
    failure = {"function": function["id"], "code": "1", "description": "Stops", "kind": "ageing"}
    assert api.post(f"{url}functional-failures/", failure).json().items() >= failure.items()

    address = f"{url}assets/{pump['id']}/"
    assert api.patch(address, {"version": 1, "cost_significant": True}).json()["version"] == 2
    assert api.patch(address, {"version": 1, "name": "Stale"}).status_code == 409
    api.delete(address)
    assert api.get(f"{url}functional-failures/").json()["count"] == 0


@pytest.mark.parametrize(
    ("fields", "named"),
    [
        ({"failure_rate": -1}, "failure_rate"),
        ({"failure_rate": 5e-324}, "failure_rate"),
        ({"mtbf": "inf"}, "mtbf"),
        ({"failure_rate": 1, "mtbf": 1}, "mtbf"),
        ({"distribution": "weibull", "scale": 5}, "shape"),
        ({"distribution": "weibull", "scale": 5, "shape": 1e-320}, "shape"),
        ({"distribution": "lognormal", "scale": 5, "shape": 1e200}, "shape"),
        ({"distribution": "lognormal", "scale": 5, "shape": 40}, "shape"),
        ({"own_values": {"a": [1]}}, "own_values"),
    ],
)
def test_a_bad_field_is_named(api, url, fields, named):
    assert named in api.post(f"{url}assets/", {"code": "P1", "name": "Pump", **fields}).json()
    assert not Asset.objects.exists()


def test_a_parent_must_be_of_the_study_and_not_a_part(api, url, study, other_study):
    pump = Asset.objects.create(study=study, code="P1", name="Pump")
    seal = Asset.objects.create(study=study, code="S", name="Seal", parent=pump)
    secret = Asset.objects.create(study=other_study, code="X", name="Secret")
    for parent in (pump, seal, secret):
        assert "parent" in api.patch(f"{url}assets/{pump.pk}/", {"parent": parent.pk}).json()
    assert Asset.objects.get(pk=pump.pk).parent is None
