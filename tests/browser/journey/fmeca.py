"""A worksheet for the key components, and a task for each failure mode."""

from playwright.sync_api import expect
from pytest import approx

from tests.browser.journey.engineer import SAMPLES, Engineer, number


def fill_the_worksheet(user: Engineer) -> None:
    user.go_on("FMECA and tasks")
    user.press("New worksheet")
    user.fill({"Name": "Pump set"})
    user.press("Save", "Start from the key components", "Add rows")
    first = user.main.get_by_role("row", name="Standby pump")
    first.locator("[data-column=failure_mode]").click()
    _, *rows = (SAMPLES / "failure-modes.csv").read_text().splitlines()
    user.paste("\n".join(row.replace(",", "\t") for row in rows))
    expect(first).to_contain_text("Undesirable")
    user.sees("All changes saved")
    user.audit()
    last = user.main.get_by_role("row", name="Bearing")
    user.picture("worksheet", user.main.get_by_role("region", name="Failure modes"), down_to=last)

    user.press("Risk")
    modes = user.table("Failure modes, worst first", "Item")
    assert [(item, row["Risk"]) for item, row in modes.items()] == [
        ("Mechanical seal", "Unacceptable"),
        ("Standby pump", "Undesirable"),
        ("Bearing", "Acceptable with review"),
    ]
    user.audit()


def choose_the_seals_task(user: Engineer) -> None:
    user.press("Tasks", "Decide the next mode")
    user.audit()
    user.press("Yes", "Operational", "Yes", "Yes")
    user.sees("The answers lead to: On-condition task.")
    user.press("Define this task")
    user.fill({"What is done": "Check the seal for drips", "Trade": "Fitter", "Duration (h)": 0.5})
    user.fill({"P-F interval (h)": 1500, "Probability of detection": 0.9})
    user.sees("Inspect every 750 h")
    user.audit()
    _use_the_interval(user)


def choose_the_other_tasks(user: Engineer) -> None:
    user.press("Next undecided")
    user.press("No", "Environmental", "No", "No", "No", "Yes", "Yes")
    user.sees("The answers lead to: Failure-finding task.")
    user.picture("decision", user.main.get_by_role("heading", name="Decision logic").locator(".."))
    user.press("Define this task")
    user.fill({"What is done": "Test-run the standby pump", "Trade": "Operator", "Duration (h)": 1})
    user.fill({"Allowed unavailability": 0.02})
    user.sees("Test every")
    _use_the_interval(user)

    user.press("Next undecided")
    user.press("Yes", "Operational", "Yes", "Yes")
    user.press("Define this task")
    user.fill({"What is done": "Measure the vibration", "Trade": "Fitter", "Duration (h)": 1})
    user.fill({"P-F interval (h)": 4400, "Probability of detection": 0.8})
    user.sees("Inspect every 2")
    _use_the_interval(user)

    user.press("Pump set", "Tasks")
    intervals = {item: number(row["Interval (h)"]) for item, row in user.table("Tasks", "Item").items()}
    # Half the P-F interval; for the hidden failure, 2 × the unavailability × the register's MTBF.
    by_hand = {"Mechanical seal": 1500 / 2, "Bearing": 4400 / 2, "Standby pump": 2 * 0.02 * 4 * 8760}
    assert intervals == approx(by_hand, rel=2e-3)


def _use_the_interval(user: Engineer) -> None:
    user.press("Use this interval", "Save")
