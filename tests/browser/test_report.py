from playwright.sync_api import expect

OVERFLOWING = """[...document.querySelectorAll('article table, article svg.main-svg, article figure')]
    .map((element) => element.getBoundingClientRect().right)
    .filter((right) => right > document.body.getBoundingClientRect().right + 1).length"""


def test_the_metro_report_draws_offline_and_fits_its_pages(site, page, open_page, tmp_path):
    site.rcm("load_examples", "metro-emu")
    site.results("metro-emu")
    page.goto("/studies/metro-emu/")
    expect(page.locator(".funnel")).to_contain_text("55 Kept by screening")
    with page.expect_download() as saving:
        page.get_by_role("link", name="Download the report").click()
    saving.value.save_as(tmp_path / "report.html")

    page.goto("/studies/metro-emu/report/read/")
    page.wait_for_selector("body[data-ready]")
    charts_on_the_site = page.locator(".js-plotly-plot").count()

    offline = open_page(signed_in=False, offline=True)
    requests = []
    offline.on("request", lambda request: requests.append(request.url))
    offline.goto((tmp_path / "report.html").as_uri())
    offline.wait_for_selector("body[data-ready]")
    assert [url for url in requests if not url.startswith("data:")] == [offline.url]
    assert (
        offline.locator("[data-chart]").count()
        == offline.locator(".js-plotly-plot").count()
        == charts_on_the_site
        > 10
    )
    assert offline.evaluate(OVERFLOWING) == 0
    expect(offline.locator("body")).to_contain_text("its consequence is the highest of all items")
