import pytest
from drf_spectacular.drainage import GENERATOR_STATS
from drf_spectacular.validation import validate_schema

from apps.studies.rest.reference import Generator
from tests.formats import routes


@pytest.fixture(scope="module")
def schema():
    built = Generator().get_schema(public=True)
    assert not GENERATOR_STATS, "The schema built with a warning"
    return built


def operations(schema):
    return {
        f"{method} {path}": each for path, known in schema["paths"].items() for method, each in known.items()
    }


def test_the_schema_is_valid(schema):
    validate_schema(schema)
    assert len({each["operationId"] for each in operations(schema).values()}) == len(operations(schema)) > 300


def test_it_is_served_as_json_and_in_english(client, db):
    served = client.get("/api/v1/schema/?format=json", headers={"Accept-Language": "zh-hant"}).json()
    assert served["paths"]["/api/v1/studies/{slug}/assets/"]["post"]["summary"] == "Add an asset"


def test_no_released_route_or_field_is_gone(schema):
    assert routes.broken(routes.released(), routes.promises(schema)) == []


def test_a_loss_or_a_new_demand_would_be_noticed():
    earlier = {"GET a/": {"200"}, "A": {"name", "size"}, "ARequest": {"name", "size?"}}
    today = {"A": {"name", "colour"}, "ARequest": {"name?", "size"}}
    assert routes.broken(earlier, today) == ["A: size", "ARequest: size?", "GET a/"]


def test_the_sections_follow_the_study(schema):
    names = [tag["name"] for tag in schema["tags"]]
    assert names[:5] == ["Studies", "Assets", "Surveys", "Fault trees", "FMECA and tasks"]
    assert all(tag["description"] for tag in schema["tags"])
    assert {tag for each in operations(schema).values() for tag in each["tags"]} == set(names)


def test_nothing_is_left_to_guess(schema):
    """Every operation has a summary, every JSON body an example, and every reply a shape."""
    faults = []
    for name, operation in operations(schema).items():
        if not operation.get("summary"):
            faults.append(f"{name} has no summary")
        if body := operation.get("requestBody", {}).get("content", {}).get("application/json"):
            component = body["schema"]["$ref"].rpartition("/")[2]
            faults += [f"{name} has no example"] * (
                "example" not in schema["components"]["schemas"][component]
            )
        for reply in operation["responses"].values():
            if (shape := reply.get("content", {}).get("application/json")) and not list(
                routes.names_in(shape["schema"])
            ):
                faults.append(f"{name} has an untyped reply")
    assert faults == []
