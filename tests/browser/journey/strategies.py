"""The tasks as simulated strategies, and one of them as a net with a wait for the spare."""

import re

from playwright.sync_api import expect
from pytest import approx

from tests.browser.journey.canvas import centre, drag
from tests.browser.journey.engineer import Engineer, number
from tests.browser.journey.lifedata import seal_life

HORIZON = 30 * 8760
PF_INTERVAL = 1500
INSPECTION_INTERVAL = 750
REPLACEMENT_TIME = 8
DELIVERY_TIME = 72


def simulate_the_seals_task(user: Engineer) -> None:
    user.go_on("Strategies")
    _simulate_the_task_of(user, "Mechanical seal")
    user.press("Edit")
    user.fill({"Labour rate (USD/h)": 80})
    user.audit()
    user.press("Save")
    user.audit()
    user.press("Compare", "Compute")
    user.wait_for_result()
    inspected, unmaintained = user.table("Ranking: Least cost", "Strategy").values()
    assert unmaintained["Strategy"] == "Run-to-failure"
    renewals = _renewals(seal_life().mean() + REPLACEMENT_TIME)
    assert number(unmaintained["Failures"]) == approx(renewals, rel=0.03)
    # Two inspections fall in a P-F interval, and each misses one time in ten. The band is over six sigmas.
    assert number(inspected["Failures"]) == approx(_degradations() * 0.1**2, abs=0.06)
    user.audit()
    user.picture("comparison", user.main.get_by_role("figure", name="Where the money goes"))


def sweep_the_intervals(user: Engineer) -> None:
    _open_the_seals_strategy(user)
    user.press("Sweep the intervals")
    user.fill({"Number of inspection intervals": 4, "Number of replacement intervals": 3})
    user.press("Save and compute")
    user.wait_for_result()
    user.sees("costs least")
    user.audit()


def extend_the_strategy_as_a_net(user: Engineer) -> None:
    _open_the_seals_strategy(user)
    user.press("Open as a net to extend", "Arc")
    x, _ = centre(user, "Fails")
    y = centre(user, "Replaced after failure")[1] + 70
    _draw_on(user, "Fails", (x, y), "Seal on order")
    _draw_on(user, "Seal on order", (x - 110, y), "Delivered")
    user.choose("Delay", "Fixed")
    user.fill({"Time (h)": DELIVERY_TIME})
    _draw_on(user, "Delivered", (x - 220, y), "Seal on site")
    drag(user, centre(user, "Seal on site"), centre(user, "Replaced after failure"))
    user.sees("Between Seal on site and Replaced after failure")
    user.sees(re.compile("^Saved$"))
    user.audit()
    user.picture("net", *user.main.get_by_role("application").locator(".joint-element").all())

    user.press("Simulation", "Compute")
    user.wait_for_result()
    failed = number(user.table("Measures", "Measure")["Share of time failed"]["Value"])
    transitions = user.table("Transitions", "Transition")
    rate = number(transitions["Fails"]["Throughput (1/h)"])
    # Little's law: each failure lasts for the delivery and the replacement.
    assert failed / rate == approx(DELIVERY_TIME + REPLACEMENT_TIME, rel=0.03)
    assert number(transitions["Life ends"]["Firings in a run"]) == approx(_degradations(), rel=0.03)
    user.audit()


def simulate_the_other_tasks(user: Engineer) -> None:
    for component in ("Standby pump", "Bearing"):
        user.go_to("Strategies")
        _simulate_the_task_of(user, component)
        # The labour rate is typed once in a study.
        expect(user.main).to_contain_text(re.compile(r"Labour rate \(USD/h\)\s*80"))


def _renewals(cycle: float) -> float:
    """The renewal theorem, for cycles of this mean length that vary as the fitted life does."""
    return HORIZON / cycle + (seal_life().var() / cycle**2 - 1) / 2


def _degradations() -> float:
    """An inspected seal degrades one P-F interval before it would fail.

    It is found after half an inspection interval, or one more if that inspection misses it.
    """
    return _renewals(seal_life().mean() - PF_INTERVAL + INSPECTION_INTERVAL * (0.5 + 0.1) + REPLACEMENT_TIME)


def _simulate_the_task_of(user: Engineer, component: str) -> None:
    task = user.main.get_by_role("link", name=f"{component}: ")
    task.locator("xpath=following::button[1]").click()
    user.sees("From the FMECA task")


def _open_the_seals_strategy(user: Engineer) -> None:
    user.go_to("Strategies")
    user.press("Check the seal for drips")


def _draw_on(user: Engineer, start: str, spot: tuple[float, float], name: str) -> None:
    """An arc dragged to an empty spot makes the next node there."""
    drag(user, centre(user, start), spot)
    expect(user.box("Name")).to_have_value("")
    user.fill({"Name": name})
