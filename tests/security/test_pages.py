"""What holds on every page and download: the policy, CSRF, and names that stay text."""

import csv
import io
import json
import re

import pytest
from django.urls import reverse

from rcm_site.middleware import POLICY
from tests.security.routes import ROUTES, STUDY_ROUTES
from tests.security.test_roles import site_address
from tests.security.visiting import Visitor

DATA_SCRIPTS = ("application/json",)
#: A survey's form proves itself by the secrets in its address and body, and uses no cookie's authority.
WITHOUT_CSRF = {"respond"}
RESPONDENTS_FORM = re.compile(r"^/s/|/surveys/\d+/preview/$")


@pytest.fixture(scope="module")
def visits(world, tour):
    """The tour, then the other kinds of record, a search, and what lies outside the study."""
    slug = world.ours.study.slug
    addresses = [
        address
        for route in STUDY_ROUTES
        if route.ids and route.name.startswith(("questionnaires:", "assets:", "petrinets:analysis"))
        for nth in (2, 3)
        for address in route.addresses(world.ours, nth)
    ]
    addresses += [
        f"{reverse('reports:search', args=[slug])}?q=quince",
        reverse("respond", args=[world.ours.survey.token]),
    ]
    addresses += [site_address(route, world) for route in ROUTES if not (route.in_study or route.is_api)]
    return [*(visit for _, visit in tour), *(world.owner.visit("GET", address) for address in addresses)]


@pytest.fixture(scope="module")
def pages(visits):
    return [
        visit for visit in visits if visit.type == "text/html" and "Content-Disposition" not in visit.response
    ]


def test_no_read_fails_or_writes(visits):
    assert [f"{visit} {visit.writes[:1]}" for visit in visits if visit.status >= 500 or visit.writes] == []


def test_every_reply_carries_the_policy(visits):
    assert "script" not in POLICY and "default-src 'self';" in POLICY and "frame-ancestors 'none'" in POLICY
    for visit in visits:
        assert visit.response["Content-Security-Policy"] == POLICY, str(visit)
        assert visit.response["X-Content-Type-Options"] == "nosniff", str(visit)


def test_no_page_needs_what_the_policy_forbids(pages):
    for page in pages:
        for tag, attributes in page.markup.tags:
            assert not [name for name in attributes if name.startswith(("on", "hx-on"))], str(page)
            assert not (attributes.get("href") or "").startswith("javascript:"), str(page)
            if tag == "script":
                assert attributes.get("type") in DATA_SCRIPTS or re.match(
                    r"/\w", attributes.get("src", "")
                ), str(page)


def test_every_form_that_posts_has_its_token(pages):
    forms = [form for page in pages for form in page.markup.forms if form.method == "POST"]
    assert len(forms) > 100
    assert {
        form.action
        for form in forms
        if "csrfmiddlewaretoken" not in dict(form.values) and not RESPONDENTS_FORM.search(form.action)
    } == set()


def test_a_session_without_the_csrf_token_changes_nothing(world):
    forged = Visitor(world.owner.user, enforce_csrf_checks=True)
    forged.token = None  # So the API, too, sees only the session's cookie.
    for route in ROUTES:
        if route.name not in WITHOUT_CSRF | {"api:schema", "api:docs"}:
            visit = forged.visit(
                "POST", route.address(world.ours) if route.in_study else site_address(route, world)
            )
            assert (visit.status, visit.writes) == (403, []) and "CSRF" in visit.text, str(visit)


def test_markup_in_a_name_stays_text(visits):
    documents = [visit for visit in visits if visit.type.endswith(("html", "xml"))]
    assert sum("&lt;x-mark&gt;" in visit.text for visit in documents) > 150
    found = [
        (visit, re.search(r".{0,80}<x-mark", visit.text)) for visit in documents if "<x-mark" in visit.text
    ]
    assert [f"{visit} {match[0]}" for visit, match in found] == []
    # Inside a tag it is rightly escaped twice: a chart's attribute holds text that is escaped for Plotly.
    twice = [visit for visit in documents if "&amp;lt;x-mark" in re.sub(r"<[^>]*>", "", visit.text)]
    assert [str(visit) for visit in twice] == []


def test_a_name_never_becomes_a_formula(visits):
    tables = [visit for visit in visits if visit.type == "text/csv"]
    workbooks = [visit for visit in visits if "spreadsheetml" in visit.type]
    assert len(tables) > 15 and len(workbooks) > 15
    for visit in tables:
        assert not [
            cell
            for row in csv.reader(io.StringIO(visit.text.lstrip("\ufeff")))
            for cell in row
            if cell.startswith("=")
        ], str(visit)
    assert [str(visit) for visit in workbooks if re.search(r"<f[ >][^<]*quince", visit.text)] == []


def test_markup_in_a_name_stays_text_in_charts(visits):
    """Plotly reads a little HTML of its own."""
    charts = [
        (visit, str(json.loads(attributes["data-chart"])))
        for visit in visits
        for _, attributes in visit.markup.tags
        if attributes.get("data-chart")
    ]
    assert sum("&lt;x-mark" in chart for _, chart in charts) > 10
    found = [(visit, re.search(r".{0,120}<x-mark", chart)) for visit, chart in charts if "<x-mark" in chart]
    assert [f"{visit} {match[0]}" for visit, match in found] == []
