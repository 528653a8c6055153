"""The plan, and the report that hands it over."""

from pathlib import Path

from playwright.sync_api import expect
from pytest import approx

from tests.browser.journey.engineer import Engineer, number
from tests.browser.journey.lifedata import seal_life
from tests.browser.journey.trees import fails_in_a_year, no_flow


def adopt_a_plan(user: Engineer) -> None:
    user.go_on("Plan")
    user.press("Add the usual checks", "Plans", "New plan")
    user.audit()
    user.press("Save and compute")
    user.wait_for_result()
    user.audit()
    user.press("Adopt this plan")
    user.sees("The plan is adopted.")
    tasks = user.table("Task list", "Component")
    assert "Check the seal for drips (Fitter)" in tasks["Mechanical seal"]["Task"]
    # Never testing the standby pump would be cheaper, but its failure is hidden and harms the environment.
    checks = {component: row["Check"] for component, row in tasks.items()}
    assert checks == {"Mechanical seal": "Monthly", "Standby pump": "Monthly", "Bearing": "Quarterly"}
    # Nothing is planned for the power supply, so its risk is still the tree's own.
    power = user.table("Top events", "Top event")["No power to the pumps"]
    assert number(power["Probability with the plan"]) == approx(
        fails_in_a_year(2.5) * fails_in_a_year(8), rel=1e-3
    )
    user.audit()
    user.picture("plan", user.main.get_by_role("group", name="Task list", exact=True))


def hand_over_the_report(user: Engineer, folder: Path) -> None:
    user.go_to("Overview")
    # The pump tree was analysed before the seal's life was fitted.
    user.sees("These results are stale")
    user.press("Recompute all that is stale")
    with_the_fitted_life = f"{no_flow(seal=seal_life().cdf(8760)):.4g}"
    user.sees(with_the_fitted_life)
    user.audit()
    summary = user.main.get_by_role("group", name="Against today")
    user.picture("overview", user.main.get_by_role("heading", level=1), summary)

    user.go_to("Report and archive")
    with user.page.expect_download() as download:
        user.press("Download the report")
    download.value.save_as(folder / "report.html")
    report = user.open_page(signed_in=False, offline=True)
    report.goto((folder / "report.html").as_uri())
    expect(report.get_by_role("heading", level=1).first).to_have_text("Riverside pumping station")
    text = report.locator("body").inner_text()
    for finding in ("The adopted plan", with_the_fitted_life, "Fails to start", "wears out", "Seal on order"):
        assert finding in text
    assert "stale" not in text.lower()
    # The later chapters repeat blocks that were checked on their own pages, and would take as long again.
    user.audit(report, "article:nth-of-type(n + 3)")
