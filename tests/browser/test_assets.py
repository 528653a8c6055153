from playwright.sync_api import expect

from tests.files import ROOT


def test_the_metro_files_import_through_the_wizard_and_make_a_tree(page, site):
    slug = site.new_study()
    for table, name, count in [
        ("assets", "subsystems", 11),
        ("assets", "components", 48),
        ("functions", "functions", 11),
        ("functional-failures", "functional-failures", 78),
    ]:
        page.goto(f"/studies/{slug}/{table}/import/")
        page.get_by_label("Choose a file").set_input_files(ROOT / "examples" / "metro-emu" / f"{name}.csv")
        page.get_by_role("button", name="Import", exact=True).click()
        expect(page.get_by_text(f"Imported. New: {count}.")).to_be_visible()

    page.get_by_role("link", name="Tree", exact=True).click()
    page.set_viewport_size({"width": 1280, "height": 720})
    assert page.locator("#tree").evaluate("tree => tree.offsetWidth <= tree.parentElement.clientWidth")
    page.get_by_role("button", name="Parts of Doors").click()
    expect(page.get_by_role("link", name="Drive belt")).to_be_hidden()
    page.get_by_label("Find an asset").fill("belt")
    expect(page.locator("#tree").get_by_role("link")).to_have_text(["Doors", "Drive belt"])
    page.get_by_role("link", name="Drive belt").click()
    expect(page.get_by_text("Its mean life is 25,000 h.")).to_be_visible()
    expect(page.locator(".scatterlayer .trace")).to_have_count(2)


def test_an_asset_gets_a_function_and_a_failure_by_forms_and_another_in_the_table(page, site):
    page.goto(f"/studies/{site.new_study()}/assets/")
    page.get_by_role("link", name="New asset").click()
    page.get_by_label("Code").fill("P1")
    page.get_by_label("Name").fill("Pump")
    page.get_by_role("button", name="Save").click()
    page.get_by_role("link", name="Add a function", exact=True).click()
    page.get_by_label("Function").fill("Lift 50 l/s")
    page.get_by_role("button", name="Save").click()
    page.get_by_role("link", name="Add a functional failure").click()
    page.get_by_label("Functional failure").fill("Lifts nothing")
    page.get_by_role("button", name="Save").click()
    expect(page.get_by_role("heading", level=1)).to_have_text("1. Lifts nothing")

    page.get_by_role("link", name="Functional failures").click()
    expect(page.get_by_text("1 row")).to_be_visible()
    page.get_by_role("button", name="Add row").click()
    for key in ("Tab", "p", "u", "Tab", "Tab"):
        page.keyboard.press(key)
    page.keyboard.type("Lifts too little\n")
    expect(page.locator('[data-column="function"]').last).to_have_text("Lift 50 l/s")
    expect(page.locator('[data-column="code"]').last).to_have_text("2")
