from playwright.sync_api import expect


def test_an_inspection_from_a_phone_raises_an_alert_that_is_then_acknowledged(site, open_page):
    site.rcm("load_examples", "flight-safety")
    slug = site.api("POST", "studies/flight-safety/copy/", {"name": "Fleet"})["slug"]
    phone = open_page(viewport={"width": 375, "height": 700})
    phone.goto(f"/studies/{slug}/monitoring/")
    phone.get_by_role("link", name="Log an inspection").click()
    phone.get_by_label("Risk factor").select_option(label="F4 Flight controls")
    phone.get_by_label("Failure mode").fill("Elevator cable frayed")
    phone.get_by_label("Criticality level").select_option("5")
    assert phone.evaluate("document.documentElement.scrollWidth") <= 375
    phone.get_by_role("button", name="Save").click()
    expect(phone.locator(".answer")).to_contain_text("Intolerable")

    desk = open_page()
    desk.goto(f"/studies/{slug}/monitoring/")
    expect(desk.locator(".result-table tbody tr").first).to_contain_text("F4 Flight controls")
    alert = desk.get_by_role("alert").filter(has_text="Elevator cable frayed")
    alert.get_by_label("What is being done").fill("Aircraft grounded")
    alert.get_by_role("button", name="Acknowledge").click()
    expect(alert).to_have_count(0)

    desk.get_by_role("link", name="Alerts").click()
    expect(desk.get_by_role("row").filter(has_text="Aircraft grounded")).to_contain_text("engineer")
