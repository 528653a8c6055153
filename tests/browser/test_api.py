"""The API as a newcomer meets it: its page, and the manual's script."""

import csv
import math
import os
import subprocess
import sys

import pytest
from playwright.sync_api import expect
from scipy import stats

from tests.conformance import Checker
from tests.files import ROOT

EXAMPLES = ROOT / "docs" / "examples"
YEAR = 8760


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("script")


@pytest.fixture(scope="module")
def results(site, folder):
    done = subprocess.run(
        [sys.executable, "-I", "-S", str(EXAMPLES / "pumping_station.py"), site.url],  # With no packages.
        env=os.environ | {"RCM_TOKEN": site.token, "no_proxy": "*"},
        cwd=folder,
        capture_output=True,
        text=True,
    )
    assert done.returncode == 0, done.stderr
    return site.results(done.stdout.split()[1])


@pytest.fixture(scope="module")
def seal():
    """Its life, fitted by scipy."""
    with (EXAMPLES / "seal-lives.csv").open(encoding="utf-8-sig") as file:
        rows = list(csv.DictReader(file))
    ages = stats.CensoredData.right_censored(
        [float(row["Age (h)"]) for row in rows], [row["Status"] != "Failed" for row in rows]
    )
    shape, _, scale = stats.weibull_min.fit(ages, 2, floc=0, scale=2e4)
    return stats.weibull_min(shape, scale=scale)


def test_the_surveys_drop_the_noise_and_select_two_failures(results):
    screening, rating = results["questionnaires"]["surveys"]
    assert [item["text"] for item in screening["items"] if item["cvr"] == -1] == ["Too noisy"]
    selected = [item["text"] for item in rating["items"] if item["selected"]]
    assert selected == ["No flow on demand", "No power to the pumps"]


def test_the_trees_match_their_closed_form_with_the_fitted_seal(results, seal):
    def within_a_year(mtbf_years):
        return -math.expm1(-1 / mtbf_years)

    power = within_a_year(2.5) * within_a_year(8)
    pumps = (1 - seal.sf(YEAR) * (1 - within_a_year(5))) * within_a_year(4)
    found = [tree["result"]["probability"] for tree in results["fault_trees"]["trees"]]
    assert found == pytest.approx([power, pumps + power - pumps * power], rel=1e-4)


def test_run_to_failure_follows_renewal_theory(results, seal):
    cycle, simulated = (
        seal.mean() + 8,
        results["strategies"]["comparisons"][0]["result"]["strategies"][0],
    )
    expected = 20 * YEAR / cycle + (seal.var() / cycle**2 - 1) / 2
    assert simulated["failures"]["value"] == pytest.approx(expected, rel=0.02)


def test_the_extended_net_waits_two_weeks_for_each_spare(results):
    """By Little's law."""
    result = results["petri_nets"][0]["analyses"][0]["result"]
    failures = result["transitions"]["fail"]["throughput"]["value"]
    assert failures > 0
    assert result["places"]["no_spare"]["mean_tokens"]["value"] == pytest.approx(336 * failures, rel=0.01)


def test_the_adopted_plan_reaches_the_report(results, folder):
    adopted = results["plans"]["adopted"]
    assert not adopted["stale"]
    assert {task["code"] for task in adopted["schedule"]["tasks"] if task["check"]} == {"P-101-S"}
    assert "Cheapest at today" in (folder / "report.html").read_text()


def test_the_results_are_what_the_schema_says(site, results):
    checker = Checker(site.api("GET", "schema/?format=json"))
    assert checker.breaches("GET", "/api/v1/studies/any/results/", 200, "application/json", results) == []


def test_the_page_sends_its_own_example_for_whoever_is_signed_in(page):
    page.goto("/api/v1/docs/#/Studies/studiesCreate")
    page.get_by_role("button", name="Try it out").click()
    page.get_by_role("button", name="Execute").click()
    expect(page.locator(".live-responses-table .response .response-col_status")).to_have_text("201")
