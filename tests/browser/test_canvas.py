"""The shared canvas, through the simplest editor on it: the functional block diagram."""

import struct
from xml.etree import ElementTree

import pytest
from playwright.sync_api import expect

MARKUP = '<img src=x onerror="alert(1)"> & <b>'
CHINESE = "安全迴路失效，列車於車門開啟時移動（含緊急狀況下的手動操作）。"


@pytest.fixture
def address(site):
    slug = site.new_study()
    function = site.python(
        "from apps.assets.models import *; from apps.studies.models import Study;"
        f"study = Study.objects.get(slug={slug!r});"
        "asset = Asset.objects.create(study=study, code='P', name='Pump set');"
        "print(Function.objects.create(study=study, asset=asset, description='Lift water').pk)"
    )
    blocks = [{"id": "a", "label": MARKUP, "x": 0, "y": 0}, {"id": "b", "label": CHINESE, "x": 300, "y": 0}]
    body = {"function": int(function), "document": {"blocks": blocks, "flows": []}}
    return f"studies/{slug}/block-diagrams/{site.api('POST', f'studies/{slug}/block-diagrams/', body)['id']}/"


def block(page, name):
    return page.locator(f'[data-id="{name}"]')


def relabel(page, name, label):
    block(page, name).click()
    page.get_by_label("Label").fill(label)
    page.keyboard.press("Enter")


def saved(page):
    expect(page.locator(".canvas-saving")).to_have_text("Saved")


def test_blocks_are_added_connected_moved_and_arranged(site, page, address):
    page.goto(f"/{address}")
    page.get_by_role("button", name="Connect").click()
    block(page, "a").drag_to(block(page, "b"))
    page.get_by_label("Kind").select_option("signal")
    page.get_by_role("button", name="Connect").click()
    block(page, "a").drag_to(page.locator(".canvas-frame"), target_position={"x": 500, "y": 80})
    page.get_by_role("button", name="Add a block").click()
    page.keyboard.type("Motor\n")
    saved(page)
    stored = site.api("GET", address)["document"]
    assert [(flow["source"], flow["target"], flow["kind"]) for flow in stored["flows"]] == [
        ("a", "b", "signal")
    ]
    assert stored["blocks"][0]["y"] < -100
    assert stored["blocks"][2]["label"] == "Motor"

    page.get_by_role("button", name="Lay out").click()
    saved(page)
    first, second, _ = site.api("GET", address)["document"]["blocks"]
    assert first["y"] == second["y"]
    assert first["x"] < second["x"]


def test_text_stays_text_and_inside_its_block_on_the_page_and_in_exports(page, address):
    page.goto(f"/{address}")
    for name in "ab":
        outline = block(page, name).locator(".outline").bounding_box()
        for line in block(page, name).locator("text").all():
            box = line.bounding_box()
            assert outline["x"] <= box["x"] <= box["x"] + box["width"] <= outline["x"] + outline["width"]
            assert outline["y"] <= box["y"] <= box["y"] + box["height"] <= outline["y"] + outline["height"]
    lines = block(page, "b").locator("text").all_text_contents()
    assert "".join(lines) == CHINESE
    assert not any(line[0] in "，。）" or line[-1] == "（" for line in lines)

    def export(choice):
        page.get_by_role("button", name="Picture").click()
        with page.expect_download() as download:
            page.get_by_role("button", name=choice).click()
        return download.value.path().read_bytes()

    svg = ElementTree.fromstring(export("SVG drawing"))
    assert MARKUP in "".join(svg.itertext())
    assert not any(element.tag.endswith("img") for element in svg.iter())
    size = struct.unpack(">II", export("PNG image")[16:24])
    assert size == (2 * int(svg.get("width")), 2 * int(svg.get("height")))


def test_saving_over_a_newer_edit_is_refused_and_loses_neither(site, open_page, address):
    mine, theirs = open_page(), open_page()
    for page in (mine, theirs):
        page.goto(f"/{address}")
    relabel(theirs, "a", "Theirs")
    saved(theirs)
    relabel(mine, "a", "Mine")
    expect(mine.locator(".canvas-notice")).to_contain_text("Someone else has saved a newer version")
    assert site.api("GET", address)["document"]["blocks"][0]["label"] == "Theirs"

    mine.get_by_role("button", name="Load their version").click()
    expect(block(mine, "a")).to_contain_text("Theirs")
    mine.get_by_role("button", name="Undo").click()
    saved(mine)
    assert site.api("GET", address)["document"]["blocks"][0]["label"] == "Mine"


def test_an_edit_made_offline_is_saved_once_the_server_answers(site, page, address):
    page.goto(f"/{address}")
    expect(block(page, "a")).to_be_visible()
    page.context.set_offline(True)
    relabel(page, "a", "Kept")
    expect(page.locator(".canvas-notice")).to_contain_text("cannot be reached")
    page.context.set_offline(False)
    page.keyboard.press("Control+s")
    saved(page)
    assert site.api("GET", address)["document"]["blocks"][0]["label"] == "Kept"
