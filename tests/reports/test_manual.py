"""The manual, as the site serves it, and the links into it."""

import html
import re
from urllib.parse import urljoin

import pytest

from apps.reports import manual
from apps.studies import navigation, registry
from tests.files import ROOT
from tests.security.routes import ROUTES

pytestmark = pytest.mark.django_db
PAGES = list(manual.titles())


def leads_somewhere(client, address):
    path, _, section = address.partition("#")
    response = client.get(path)
    response.close()
    return response.status_code == 200 and (not section or f'id="{section}"' in response.text)


@pytest.mark.parametrize("name", PAGES)
def test_every_link_and_image_of_a_page_is_served_without_an_account(client, name):
    page = client.get(f"/help/{name}").text
    article = page[page.index('<article class="manual"') :]
    assert manual.titles()[name] in html.unescape(page)
    addresses = {urljoin(f"/help/{name}", each) for each in re.findall(r'(?:href|src)="([^"]+)"', article)}
    ours = sorted(address for address in addresses if address.startswith("/"))
    assert [address for address in ours if not leads_somewhere(client, address)] == []


def test_the_side_bar_and_the_readme_list_every_page():
    assert sorted(name for names in manual.PARTS.values() for name in names) == sorted(PAGES)
    assert set(re.findall(r"\(docs/([\w-]+)\.md", (ROOT / "README.md").read_text())) == set(PAGES)


def test_every_page_of_the_product_links_to_help_that_exists(client):
    addresses = {navigation.help_url(route.name) for route in ROUTES}
    assert len(addresses) > len(registry.steps())
    assert [address for address in sorted(addresses) if not leads_somewhere(client, address)] == []


def test_help_topics_are_given_for_routes_that_exist():
    named = set(navigation.HELP_TOPICS) | {
        f"{step.url_name.partition(':')[0]}:{name}" for step in registry.steps() for name in step.help_topics
    }
    assert named <= {route.name for route in ROUTES}


def test_a_page_shows_its_own_help_link(pages, study):
    assert 'href="/help/running#studies"' in pages.get(f"/studies/{study.slug}/members/").text


@pytest.mark.parametrize("path", ["images/..%2Fapi.md", "images/..", "examples/none.csv", "none"])
def test_only_the_manuals_own_files_are_served(client, path):
    assert client.get(f"/help/{path}").status_code == 404
