import csv
import math
import re

import pytest
from playwright.sync_api import expect

from tests.browser.seeds import compute_with_seed


def wear_out_records(path):
    """The quantiles of a Weibull life of scale 10,000 h and shape 2.5, with the longest still running."""
    lives = [10_000 * (-math.log(1 - (rank - 0.5) / 60)) ** 0.4 for rank in range(1, 61)]
    rows = [f"{life:.0f};F" if life < 13_000 else "13000;S" for life in lives]
    path.write_text("\n".join(["Operating hours;Status", *rows]))
    return path


def finish_import(page):
    expect(page.get_by_text("Ready to import.")).to_be_visible()
    page.get_by_role("button", name="Import", exact=False).last.click()


def test_from_wear_out_records_to_an_adopted_plan_with_a_finite_replacement_age(site, page, tmp_path):
    slug = site.new_study(currency="EUR")
    seal = {"code": "seal", "name": "Pump seal", "quantity": 6, "mtbf": 9000}
    seal = site.api("POST", f"studies/{slug}/assets/", seal)["id"]
    today = {"name": "Run to failure", "component": seal, "current": True, "replacement_basis": "age"}
    today |= {"spare_cost": 1000, "failure_cost": 4000, "horizon": 1e6}
    site.api("POST", f"studies/{slug}/strategies/", today)
    tree = "tree,node,kind,inputs,component\nleak,TOP,or,X1,\nleak,X1,basic,,seal"
    site.api("POST", f"studies/{slug}/fault-trees/import/", {"text": tree, "options": {"mission_time": 720}})

    page.goto(f"/studies/{slug}/assets/{seal}/")
    page.get_by_role("button", name="Fit life data").click()
    page.get_by_role("link", name="Import or paste records").click()
    page.get_by_label("Choose a file").set_input_files(wear_out_records(tmp_path / "seals.csv"))
    finish_import(page)
    expect(page.locator(".answer")).to_contain_text("The part wears out", timeout=180_000)
    expect(page.locator("[data-drawn]")).to_have_count(2)
    page.get_by_role("button", name="Use the Weibull fit").click()
    expect(page.get_by_text("The Weibull fit is in use")).to_be_visible()

    page.locator(".side-bar").get_by_role("link", name=re.compile(r"^Plan\b")).click()
    page.get_by_role("link", name="Calendar", exact=True).click()
    page.get_by_role("link", name="Import").click()
    page.get_by_label("Or paste cells").fill(
        "Check\tEvery (h)\nQuarterly\t2190\nHalf-yearly\t4380\nYearly\t8760"
    )
    finish_import(page)
    page.get_by_role("link", name="Plans", exact=True).click()
    page.get_by_role("link", name="New plan").click()
    page.get_by_label("Lives to simulate").fill("50000")
    page.get_by_role("button", name="Save and compute").click()
    compute_with_seed(page)
    expect(page.locator(".answer")).to_contain_text("meets every limit")
    expect(page.get_by_text("Replace at age 4,380 h.")).to_be_visible()

    page.locator("[data-drawn] .scatterlayer .trace").nth(1).locator(".point").last.click(force=True)
    expect(page.locator(".answer")).to_contain_text("plan 2 of 2")
    expect(page.get_by_text("Replace at age 2,190 h.")).to_be_visible()
    page.get_by_role("link", name="Back to the best plan").click()
    page.get_by_role("button", name="Adopt this plan").click()
    expect(page.locator(".answer")).to_contain_text("engineer adopted this plan")

    with page.expect_download() as download:
        page.locator(".page-actions").get_by_role("link", name="Export CSV").click()
    tasks = list(csv.DictReader(download.value.path().read_text("utf-8-sig").splitlines()))
    assert (tasks[0]["Task"], tasks[0]["Every (h)"]) == ("Replace on reaching this age", "4380")
    # Renewal-reward at this age gives 0.3494 an hour for one seal, and run-to-failure 0.5635.
    assert sum(float(task["Cost (EUR/yr)"]) for task in tasks) == pytest.approx(6 * 8760 * 0.3494, rel=0.03)
