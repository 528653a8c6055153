"""What every route of the API shares."""

import pytest

from apps.assets.models import Asset


@pytest.fixture
def assets(study):
    station = Asset.objects.create(study=study, code="PS", name="Station", kind="system")
    Asset.objects.create(study=study, code="P-1", name="Pump", parent=station)
    return f"/api/v1/studies/{study.slug}/assets/", station


def test_a_list_filters_by_its_links_code_and_uid(api, assets):
    url, station = assets

    def codes(query):
        return [each["code"] for each in api.get(f"{url}?{query}").json()["results"]]

    assert codes(f"parent={station.pk}") == codes("code=P-1&page_size=5") == ["P-1"]
    assert codes(f"uid={station.uid}") == ["PS"]
    assert codes(f"parent={station.pk}&code=PS") == []


@pytest.mark.parametrize(
    "query",
    [
        "parnet=1",
        "parent=",
        "parent=x",
        f"parent={2**63}",
        "code=%00",
        "uid=1",
        "code=PS&code=P-1",
        "page_size=all",
        "page_size=0",
        "format=csv",
    ],
)
def test_a_bad_filter_is_refused_and_never_gives_the_whole_list(api, assets, query):
    reply = api.get(f"{assets[0]}?{query}")
    assert (reply.status_code, list(reply.json())) == (400, [query.partition("=")[0]])


def test_an_unknown_address_answers_in_json(api, assets):
    reply = api.get(f"{assets[0]}first/")
    assert (reply.status_code, reply.json()) == (404, {"detail": "Not found."})


def test_a_download_takes_any_accept_header(api, study):
    reply = api.get(f"/api/v1/studies/{study.slug}/archive/", headers={"Accept": "application/zip"})
    assert reply.content.startswith(b"PK")


def test_a_refusal_can_quote_half_a_surrogate_pair(api, assets):
    body = rb'{"code": "A", "name": "A", "kind": "\ud800"}'
    reply = api.post(assets[0], body, content_type="application/json")
    assert (reply.status_code, reply.json()["kind"][0]) == (400, '"\ud800" is not a valid choice.')
