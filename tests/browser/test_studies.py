from playwright.sync_api import expect

from tests.browser.accessibility import serious_findings


def test_an_engineer_creates_a_study_and_finds_it_in_the_history(page):
    page.goto("/")
    page.get_by_role("link", name="New study").click()
    page.get_by_label("Name").fill("抽水站 <b>north</b>")
    page.get_by_role("button", name="Create the study").click()
    expect(page.get_by_role("heading", level=1)).to_have_text("抽水站 <b>north</b>")

    page.get_by_role("link", name="History").click()
    expect(page.get_by_role("row").filter(has_text="抽水站 <b>north</b>")).to_contain_text("engineer")


def test_the_api_page_lists_the_routes(page):
    page.goto("/api/v1/docs/")
    section = page.get_by_role("link", name="Studies", exact=True)
    expect(section).to_be_visible()
    assert serious_findings(page) == []
    section.click()
    expect(page.get_by_text("/api/v1/studies/{slug}/").first).to_be_visible()
