"""From an empty page to the equipment, its functions and its failures."""

from playwright.sync_api import expect

from tests.browser.journey.engineer import Engineer


def start_the_study(user: Engineer) -> None:
    user.page.goto("/")
    user.audit()
    user.press("New study")
    user.fill({"Name": "Riverside pumping station"})
    user.press("Create the study")
    expect(user.main.get_by_role("heading", level=1)).to_have_text("Riverside pumping station")


def import_the_register(user: Engineer) -> None:
    user.go_to("Assets")
    user.press("Import")
    user.upload("asset-register.csv")
    user.sees("Ready to import. New: 12.")
    user.audit()
    user.picture("import", user.main.get_by_role("region", name="Preview"))
    user.press("Import")
    user.sees("Imported. New: 12.")
    # The register gives two years, and the study counts hours.
    expect(user.main.get_by_role("row", name="Mechanical seal")).to_contain_text(f"{2 * 8760:,}")
    user.audit()
    user.press("Table")
    user.sees("12 rows")
    user.audit()


def import_the_failures(user: Engineer) -> None:
    user.press("Functional failures", "Import")
    user.upload("functional-failures.csv")
    user.sees("Ready to import. New: 6.")
    user.press("Import")
    user.sees("Imported. New: 6.")
    user.press("Functions")
    user.sees("5 rows")
