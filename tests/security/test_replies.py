"""The API answers as its schema says, also to requests that make no sense."""

import re

import pytest
from jsonschema import Draft4Validator, FormatChecker

from tests.security.routes import STUDY_ROUTES


def as_json_schema(node):
    """OpenAPI 3.0 says `nullable` where JSON Schema has a type."""
    if isinstance(node, list):
        return [as_json_schema(each) for each in node]
    if not isinstance(node, dict):
        return node
    converted = {key: as_json_schema(value) for key, value in node.items()}
    return {"anyOf": [converted, {"type": "null"}]} if node.get("nullable") is True else converted


@pytest.fixture(scope="module")
def breaches(schema):
    components = as_json_schema(schema["components"])
    paths = {re.compile(re.sub(r"{\w+}", "[^/]+", path)): path for path in sorted(schema["paths"])}

    def breaches(visit):
        path = next(path for pattern, path in paths.items() if pattern.fullmatch(visit.address))
        reply = schema["paths"][path][visit.method.lower()]["responses"].get(str(visit.status))
        if reply is None or (visit.content and not {visit.type, "*/*"} & set(reply.get("content", ()))):
            return [f"{visit} {visit.type} is not in the schema"]
        if visit.type != "application/json" or not visit.content:
            return []
        expected = as_json_schema(reply["content"][visit.type]["schema"]) | {"components": components}
        errors = Draft4Validator(expected, format_checker=FormatChecker(["email"])).iter_errors(
            visit.response.json()
        )
        return [f"{visit} {error.json_path}: {error.message:.150}" for error in errors][:3]

    return breaches


def test_every_read_fits_the_schema(tour, breaches):
    reads = [visit for route, visit in tour if route.is_api and visit.status == 200]
    assert len(reads) > 120
    assert [breach for visit in reads for breach in breaches(visit)] == []


@pytest.mark.slow
@pytest.mark.parametrize("body", [{}, [], "text", 1], ids=repr)
def test_a_body_of_any_shape_gets_a_proper_reply(world, tour, breaches, body):
    allowed = {route: visit.response.get("Allow", "") for route, visit in tour}
    faults = []
    for route in STUDY_ROUTES:
        for method in ("POST", "PUT", "PATCH") if route.is_api else ():
            if method in allowed[route]:
                visit = world.owner.visit(method, route.address(world.ours), body)
                faults += breaches(visit) if visit.status < 300 else [str(visit)] * (visit.status >= 500)
    assert faults == []
