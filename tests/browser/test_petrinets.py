import pytest
from playwright.sync_api import expect


def node(page, id_):
    return page.locator(f'[data-id="node:{id_}"]')


def centre(page, id_):
    box = node(page, id_).locator(".outline").bounding_box()
    return box["x"] + box["width"] / 2, box["y"] + box["height"] / 2


def press(page, name):
    page.get_by_role("button", name=name, exact=True).click()


def drag(page, start, end):
    page.mouse.move(*start)
    page.mouse.down()
    page.mouse.move(*end, steps=4)
    page.mouse.up()


def type_in(page, label, text):
    page.get_by_label(label, exact=True).fill(text)
    page.keyboard.press("Enter")


def stored(page, site, slug):
    expect(page.locator(".canvas-saving")).to_have_text("Saved")
    return site.api("GET", f"studies/{slug}/petri-nets/{page.url.split('/')[-2]}/")["document"]


def start(page, site, template):
    slug = site.new_study()
    page.goto(f"/studies/{slug}/petri-nets/")
    page.get_by_role("button", name=template).click()
    expect(page.locator(".canvas-frame")).to_be_visible()
    return slug


def test_a_net_is_drawn_played_and_simulated(page, site):
    start(page, site, "Empty net")
    canvas = page.locator(".canvas-frame")
    press(page, "Place")
    for x, name in ((200, "up"), (600, "down")):
        canvas.click(position={"x": x, "y": 300})
        type_in(page, "Name", name)
    page.mouse.click(*centre(page, "P1"))
    type_in(page, "Initial tokens", "1")
    press(page, "Transition")
    canvas.click(position={"x": 400, "y": 150})
    type_in(page, "Name", "fail")
    type_in(page, "Mean (h)", "94")
    canvas.click(position={"x": 400, "y": 450})
    type_in(page, "Name", "repair")
    page.get_by_label("Delay").select_option("Fixed")
    type_in(page, "Time (h)", "6")
    press(page, "Arc")
    for source, target in (("P1", "T1"), ("T1", "P2"), ("P2", "T2"), ("T2", "P1")):
        drag(page, centre(page, source), centre(page, target))
    press(page, "Parameters and measures")
    press(page, "Add a measure")
    type_in(page, "Name of the measure", "Available")
    type_in(page, "Condition", "#upp > 0")
    expect(page.locator(".petri-problems")).to_contain_text("Available: Cannot read “#upp > 0”")
    type_in(page, "Condition", "#up > 0")
    expect(page.locator(".petri-problems")).to_be_hidden()

    press(page, "Token game")
    expect(page.locator(".ready")).to_have_attribute("data-id", "node:T1")
    page.mouse.click(*centre(page, "T1"))
    expect(node(page, "P2").locator("circle")).to_have_count(2)
    press(page, "Step")
    expect(page.get_by_label("Time", exact=True)).to_have_text("6 h")
    press(page, "Back")
    expect(page.get_by_label("Time", exact=True)).to_have_text("0 h")
    press(page, "Play")
    expect(page.get_by_role("list", name="Latest firings").get_by_role("listitem").nth(3)).to_be_visible()
    press(page, "Pause")

    press(page, "New analysis")
    page.get_by_role("link", name="Simulate or sweep").click()
    page.get_by_label("Horizon (h)").fill("5000")
    page.get_by_label("Warm-up (h)").fill("500")
    press(page, "Save and compute")
    expect(page.locator(".answer")).to_contain_text("Available: 0.9", timeout=240_000)
    chart = page.locator(".js-plotly-plot").first
    expect(chart.locator(".js-line").last).to_be_visible()
    curve = chart.evaluate("chart => chart.data.at(-1).y")
    assert curve[0] == 1
    assert sum(curve[1:]) / len(curve[1:]) == pytest.approx(0.94, abs=0.005)


def test_edits_are_saved_and_can_be_undone(page, site):
    slug = start(page, site, "k out of n")
    original = stored(page, site, slug)
    type_in(page, "Name of parameter 3", "teams")
    page.mouse.click(*centre(page, "start"))
    type_in(page, "Guard", '#"In repair" < teams and #working < 4e0')
    page.mouse.click(*centre(page, "in_repair"))
    type_in(page, "Name", "Shop")
    x, y = centre(page, "working")
    drag(page, (x, y), (x, y + 90))
    page.mouse.click(*centre(page, "fail"))
    page.keyboard.press("Control+d")
    page.mouse.click(*centre(page, "repair"))
    page.keyboard.press("Delete")
    edited = stored(page, site, slug)
    assert edited["places"][3]["tokens"] == "teams"
    assert edited["measures"][1]["expression"].startswith("teams * crew_rate")
    assert edited["transitions"][1]["guard"] == "#Shop < teams and #working < 4e0"
    assert edited["places"][0]["position"][1] > 0
    assert [transition["id"] for transition in edited["transitions"]] == ["fail", "start", "T1"]
    assert [arc["place"] for arc in edited["arcs"] if arc["transition"] == "T1"] == ["working", "waiting"]

    press(page, "Lay out")
    laid_out = stored(page, site, slug)
    assert len({tuple(each["position"]) for each in laid_out["places"] + laid_out["transitions"]}) == 7
    for _ in range(7):
        press(page, "Undo")
    assert stored(page, site, slug) == original
    press(page, "Redo")
    assert stored(page, site, slug)["parameters"][2]["name"] == "teams"


def test_a_file_without_timing_or_positions_opens_and_plays(page, site):
    slug = site.new_study()
    page.goto(f"/studies/{slug}/petri-nets/import/")
    content = b"""<pnml><net><place id="__proto__"><initialMarking><text>1</text></initialMarking></place>
        <transition id="t"><name><text>&lt;img src=x&gt;</text></name></transition>
        <arc id="a" source="__proto__" target="t"/></net></pnml>"""
    page.get_by_label("PNML file").set_input_files(
        {"name": "plain.pnml", "mimeType": "text/xml", "buffer": content}
    )
    press(page, "Import")
    expect(page.locator(".alert-warning").first).to_contain_text("The net has no timing.")
    expect(node(page, "t")).to_contain_text("<img src=x>")
    assert centre(page, "__proto__")[0] < centre(page, "t")[0]
    press(page, "Token game")
    press(page, "Step")
    expect(page.get_by_text("Deadlock: no transition is enabled.")).to_be_visible()
