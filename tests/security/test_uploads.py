"""Bad uploads and bodies are refused with their cause, in little memory and CPU time, and store nothing."""

import io
import re
from functools import cache

import pytest
from django.db import connection, transaction
from django.urls import resolve, reverse

from apps.petrinets.engine.net_json import net_from_json
from apps.petrinets.engine.resolving import resolve as resolve_net
from apps.problems import Problem
from apps.studies.models import Study, study_models
from tests.security import bad_files
from tests.security.capping import MEGABYTES, capped
from tests.security.routes import ROUTES
from tests.security.test_roles import site_address
from tests.security.visiting import Visit

#: Each reader's bad files, and the route that is sent all of them.
READERS = {
    "table": (bad_files.TABLES, "api:assets-import"),
    "Open-PSA": (bad_files.OPEN_PSA, "api:fault-tree-import-open-psa"),
    "PNML": (bad_files.PNML, "api:petri-net-import-file"),
    "archive": (bad_files.ARCHIVES, "api:import-study"),
}
#: Every other route is sent these.
SAMPLES = {
    "table": ["csv too large", "xlsx that hides its size"],
    "Open-PSA": ["too large", "with entities"],
    "PNML": ["too large", "with entities"],
    "archive": ["too large", "that unpacks too large"],
}
BY_NAME = {route.name: route for route in ROUTES}


def address_of(name, world):
    route = BY_NAME[name]
    return route.address(world.ours) if route.in_study else site_address(route, world)


def row_counts():
    tables = [model._meta.db_table for model in (Study, *study_models())]
    with connection.cursor() as cursor:
        cursor.execute("SELECT " + ", ".join(f"(SELECT count(*) FROM {table})" for table in tables))
        return cursor.fetchone()


def post(world, address, body, **options):
    """The status and the text, with any notice that is left for the next page."""
    with transaction.atomic():
        before = row_counts()
        response = world.owner.client.post(address, body, **options)
        visit = Visit("POST", address, response, response.getvalue(), [])
        assert visit.status < 500 and row_counts() == before, str(visit)
        transaction.set_rollback(True)
    return visit.status, visit.shown[:200_000]


def upload(world, address, content, field="file", fields=()):
    file = io.BytesIO(content if isinstance(content, bytes) else content.encode())
    file.name = "upload"
    return post(world, address, {**dict(fields), field: file})


def fields_for(reader):
    return ("files", {"mission_time": 9}) if reader == "Open-PSA" else ("file", {})


def within_the_cap(action):
    outcome = capped(action)
    assert outcome.megabytes < MEGABYTES  # The reader of spreadsheets sets a limit of its own.
    return outcome.value


@pytest.mark.parametrize(("reader", "name"), [(key, name) for key in READERS for name in READERS[key][0]])
def test_each_reader_refuses(world, reader, name, tmp_path, monkeypatch):
    cases, route = READERS[reader]
    words, make = cases[name]
    content = make()
    (tmp_path / "inside").mkdir()
    monkeypatch.chdir(tmp_path / "inside")
    status, text = within_the_cap(
        lambda: upload(world, address_of(route, world), content, *fields_for(reader))
    )
    assert status == 400 and re.search(words, text), text[:1000]
    assert [path.name for path in tmp_path.rglob("*")] == ["inside"]


def test_the_bad_files_are_bad_in_one_way_only(world):
    """Or a refusal would prove nothing."""
    good = [
        ("table", bad_files.xlsx(bad_files.xlsx_row(5))),
        ("table", bad_files.ods_block(1, 2)),
        ("table", bad_files.xls({(1, 0): "P", (1, 1): "Pump"})),
        ("Open-PSA", bad_files.open_psa('<float value="0.1"/>')),
        ("PNML", bad_files.pnml('<place id="p"/>')),
        ("archive", bad_files.archive()),
    ]
    for reader, content in good:
        field, fields = fields_for(reader)
        file = io.BytesIO(content if isinstance(content, bytes) else content.encode())
        reply = world.owner.client.post(address_of(READERS[reader][1], world), fields | {field: file})
        assert reply.status_code in (200, 201), reply.text


def reader_of(address):
    for word, reader in (
        ("open-psa", "Open-PSA"),
        ("petri-nets/import", "PNML"),
        ("import-study", "archive"),
    ):
        if word in address:
            return reader
    return "archive" if resolve(address).url_name == "import-study" else "table"


def operations(world, schema, media_type):
    for path, methods in schema["paths"].items():
        address = re.sub(r"{\w+}", str(world.ours.base + 1), path.replace("{slug}", world.ours.study.slug))
        for method, operation in methods.items():
            if content := operation.get("requestBody", {}).get("content", {}).get(media_type):
                name = content["schema"].get("$ref", "").rpartition("/")[2]
                yield method.upper(), address, schema["components"]["schemas"].get(name, {})


def test_every_route_that_takes_a_file_refuses(world, tour, schema):
    """They are found in the schema, and by the pages that offer to choose a file."""
    targets = {
        address: fields_for(reader_of(address))
        for _, address, _ in operations(world, schema, "multipart/form-data")
    }
    for page in [*(visit for _, visit in tour), world.owner.visit("GET", reverse("import-study"))]:
        for tag, attributes in page.markup.tags:
            if tag == "input" and attributes.get("type") == "file":
                targets[page.address] = attributes["name"], fields_for(reader_of(page.address))[1]
    assert len(targets) > 30

    @cache
    def sample(reader, name):
        words, make = READERS[reader][0][name]
        return words, make()

    def faults():
        for address, fields in targets.items():
            for name in SAMPLES[reader := reader_of(address)]:
                words, content = sample(reader, name)
                if not re.search(words, text := upload(world, address, content, *fields)[1]):
                    yield f"{address}, {name}: {text[-300:]}"

    assert within_the_cap(lambda: list(faults())) == []


@pytest.mark.parametrize("name", bad_files.BODIES)
def test_a_bad_json_body_is_refused(world, name):
    words, make = bad_files.BODIES[name]
    body = make()
    for route in ("api:fault-tree-evaluate", "export-table"):
        status, text = within_the_cap(
            lambda route=route: post(world, address_of(route, world), body, content_type="application/json")
        )
        assert status == 400 and re.search(words, text), text[:1000]


def test_every_operation_reads_json_by_that_parser(world, schema):
    faults = []
    for method, address, _ in operations(world, schema, "application/json"):
        visit = world.owner.visit(method, address, {"name": float("inf")})
        if visit.status != 400 or "not a finite number" not in visit.text:
            faults.append(f"{visit} {visit.text[:100]}")
    assert faults == []


def test_no_number_takes_nan_or_infinity_as_text(world, schema):
    """Which JSON's own check does not see."""
    faults, tried = [], 0
    for method, address, body in operations(world, schema, "application/json"):
        numbers = [name for name, each in body.get("properties", {}).items() if each.get("type") == "number"]
        for name in numbers if method != "PUT" and not (method == "POST" and "version" in str(body)) else ():
            for word in ("NaN", "inf"):
                visit, tried = world.owner.visit(method, address, {name: word}), tried + 1
                if visit.status != 400 or name not in visit.text:
                    faults.append(f"{visit} {name}={word} {visit.text[:100]}")
    assert tried > 100 and faults == []


@pytest.mark.parametrize("name", bad_files.EXPRESSIONS)
def test_a_bad_expression_is_refused(world, name):
    text = bad_files.EXPRESSIONS[name]()
    net = {"places": [{"id": "p"}], "transitions": [{"id": "t", "guard": text}]}
    address = address_of("api:fault-tree-expression", world)

    def refusals():
        status, shown = post(world, address, {"text": text}, content_type="application/json")
        with pytest.raises(Problem) as refusal:  # A net is stored with its faults, but not run.
            resolve_net(net_from_json(net))
        return status, shown, str(refusal.value)

    status, *causes = within_the_cap(refusals)
    assert status == 400
    assert all(re.search("nested|cannot be read|too large|characters", cause) for cause in causes), causes


def test_a_request_that_no_view_sees_is_told_why(world):
    page = world.owner.client.get("/", headers={"Host": "unlisted.test", "Accept": "text/html"})
    assert page.status_code == 400 and "RCM_ALLOWED_HOSTS" in page.text
    status, text = post(world, reverse("new-study"), dict.fromkeys(map(str, range(2000)), ""))
    assert status == 400 and "too many fields" in text
