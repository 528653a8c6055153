"""The API answers as its schema says, also to requests that make no sense."""

from itertools import islice

import pytest

from tests.conformance import Checker
from tests.security.hard_values import replaced, variants
from tests.security.routes import STUDY_ROUTES
from tests.security.samples import UPLOADS, Samples, add_spares


@pytest.fixture(scope="module")
def breaches(schema):
    checker = Checker(schema)

    def breaches(visit):
        body = visit.response.json() if visit.type == "application/json" and visit.content else None
        return checker.breaches(visit.method, visit.address, visit.status, visit.content and visit.type, body)

    return breaches


def test_every_read_fits_the_schema(tour, breaches):
    reads = [visit for route, visit in tour if route.is_api and visit.status == 200]
    assert len(reads) > 120
    faults = [breach for visit in reads for breach in breaches(visit)]
    assert not faults, "\n".join(faults)


def test_every_example_is_accepted_and_every_write_answers_as_the_schema_says(
    world, schema, breaches, settings
):
    settings.EMAIL_ENABLED = True  # Into the tests' own outbox.
    add_spares(world.ours)
    samples, faults = Samples(schema, world.ours, world.owner), []
    for path, operations in schema["paths"].items():
        for method in operations.keys() - {"get", "put"} if path not in UPLOADS else ():
            _, visit = next(samples.accepted(method.upper(), path, from_example=True), (None, None))
            faults += breaches(visit) if visit else samples.refusals or [f"{method} {path} has no record"]
    assert not faults, "\n".join(faults)


def test_no_operation_passes_over_a_parameter_or_a_field(world, schema):
    faults = []
    for path, operations in schema["paths"].items():
        for method, operation in operations.items():
            words = {
                each["name"]: each["schema"].get("enum", [""])[0] for each in operation.get("parameters", ())
            }
            address = path.format(
                **{name: word or world.ours.base + 1 for name, word in words.items()}
                | {"slug": world.ours.study.slug}
            )
            visit = world.owner.visit(method.upper(), f"{address}?nonsense=1")
            faults += [str(visit)] * (visit.status != 400 or "nonsense" not in visit.text)
            visit = world.owner.visit(method.upper(), address, {"nonsense": 1})
            faults += [f"{visit} with a body"] * (visit.status != (415 if path in UPLOADS else 400))
    assert not faults, "\n".join(faults)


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
    assert not faults, "\n".join(faults)


@pytest.mark.slow
def test_a_hard_value_in_any_field_gets_a_proper_reply(world, schema, breaches):
    add_spares(world.ours)
    samples, faults = Samples(schema, world.ours, world.owner), []
    for path, operations in schema["paths"].items():
        for method in operations.keys() & {"post", "patch"} if path not in UPLOADS else ():
            for request, working in islice(samples.accepted(method.upper(), path), 1):
                for route, value in variants(request["body"]):
                    visit = world.owner.visit(
                        working.method, working.address, replaced(request["body"], route, value)
                    )
                    found = breaches(visit) if visit.status < 300 else [str(visit)] * (visit.status >= 500)
                    faults += [f"{each} with {route} = {value!a:.20}" for each in found]
    assert not faults, "\n".join(faults)
