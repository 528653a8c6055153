"""A fault tree for each of the two significant failures, drawn with the mouse."""

import re
from math import exp

from pytest import approx

from tests.browser.journey.engineer import Engineer, number

KEY_COMPONENTS = ["Standby pump", "Mechanical seal", "Bearing"]


def fails_in_a_year(mtbf_in_years: float) -> float:
    return 1 - exp(-1 / mtbf_in_years)


def no_flow(seal: float) -> float:
    """(seal OR bearing) AND standby pump, by the register's MTBFs."""
    return (1 - (1 - seal) * (1 - fails_in_a_year(5))) * fails_in_a_year(4)


def draw_the_pump_tree(user: Engineer) -> None:
    user.go_on("Fault trees")
    _start_the_next_tree(user)
    user.press("Add gate", "OR gate")
    # The letters must reach the description, though on the canvas they are shortcuts.
    user.page.keyboard.type("Duty pump fails\n")
    _add_event(user, "Mechanical seal (P-101-S)")
    _add_event(user, "Bearing (P-101-B)")
    user.main.get_by_role("application").get_by_text("TOP", exact=True).click()
    _add_event(user, "Standby pump (P-102)")
    by_hand = no_flow(seal=fails_in_a_year(2))
    user.sees(f"{by_hand:.4f}")
    user.audit()
    editor = user.main.get_by_role("application"), user.main.get_by_role("complementary")
    user.picture("tree", *editor, down_to=user.box("Add the failure of"))
    assert _analyse(user) == approx(by_hand, rel=5e-4)
    user.audit()


def choose_the_key_components(user: Engineer) -> None:
    user.press("Cut sets")
    user.sees("The tree has 2 minimal cut sets.")
    user.press("Importance")
    for component in KEY_COMPONENTS:
        user.main.get_by_role("checkbox", name=component).check()
    user.audit()
    user.press("Save the key components")
    user.sees("The key components are saved.")


def draw_the_power_tree(user: Engineer) -> None:
    user.go_to("Fault trees")
    _start_the_next_tree(user)
    _add_event(user, "Mains feeder (E-201)")
    _add_event(user, "Diesel generator (G-201)")
    assert _analyse(user) == approx(fails_in_a_year(2.5) * fails_in_a_year(8), rel=5e-4)


def _start_the_next_tree(user: Engineer) -> None:
    user.press(re.compile("^Start its tree"))
    user.choose("Kind", "AND gate")


def _add_event(user: Engineer, component: str) -> None:
    user.choose("Add the failure of", component)


def _analyse(user: Engineer) -> float:
    user.press("Analyse")
    user.wait_for_result()
    return number(user.table("Top event", "Figure")["Exact"]["Probability"])
