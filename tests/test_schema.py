import io

from django.core.management import call_command


def test_the_schema_is_valid_and_builds_without_a_warning():
    schema = io.StringIO()
    call_command("spectacular", "--validate", "--fail-on-warn", stdout=schema)
    assert "/api/v1/studies/{slug}/results/" in schema.getvalue()


def test_the_schema_is_served_as_json(client, db):
    assert client.get("/api/v1/schema/?format=json").json()["info"]["title"] == "RCM Planner"
