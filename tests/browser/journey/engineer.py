"""What an engineer does at a browser, in the words that the pages use."""

import os
import re
from collections.abc import Callable
from dataclasses import dataclass, field

from playwright.sync_api import Locator, Page, expect

from tests.browser.accessibility import serious_findings
from tests.files import ROOT

SAMPLES = ROOT / "docs" / "examples"
PICTURES = ROOT / "docs" / "images"
PICTURE_MARGIN = 8
# A page of the site marks each chart once it is drawn, and the report marks its body once all are.
UNDRAWN_CHART = "body:not([data-ready]) :is([data-chart], .js-plotly-plot:not([data-drawn]))"

READ_TABLE = """table => {
  const texts = row => [...row.cells].map(cell => cell.textContent.replace(/\\s+/g, " ").trim());
  const headers = texts(table.tHead.rows[0]);
  return [...table.tBodies[0].rows].map(row => Object.fromEntries(texts(row).map((t, i) => [headers[i], t])));
}"""
PAGE_BOX = """node => {
  const box = node.getBoundingClientRect();
  return [box.left + scrollX, box.top + scrollY, box.right + scrollX, box.bottom + scrollY];
}"""

Name = str | re.Pattern[str]


def number(text: str) -> float:
    """The first number in a cell, such as 32740 in “32,740 ± 220”."""
    found = re.search(r"-?\d[\d,]*(\.\d+)?(e[-+]?\d+)?", text.replace("−", "-"))
    assert found, f"There is no number in {text!r}"
    return float(found[0].replace(",", ""))


@dataclass
class Engineer:
    page: Page
    open_page: Callable[..., Page]
    findings: list[str] = field(default_factory=list)

    @property
    def main(self) -> Locator:
        return self.page.get_by_role("main")

    def go_to(self, step: str) -> None:
        steps = self.page.get_by_role("navigation", name="Steps of the study")
        steps.get_by_role("link", name=re.compile(f"^{step}")).first.click()
        self.page.wait_for_load_state()

    def go_on(self, step: str) -> None:
        """Follows the page's own lead, which must be to this step."""
        onward = self.page.get_by_role("link", name="Go on", exact=True)
        expect(onward).to_have_accessible_description(step)
        onward.click()
        self.page.wait_for_load_state()

    def press(self, *names: Name) -> None:
        """Clicks each in turn. To a user, a link and a button are the same thing."""
        for name in names:
            link = self.main.get_by_role("link", name=name, exact=True)
            link.or_(self.main.get_by_role("button", name=name, exact=True)).first.click()
            self.page.wait_for_load_state()

    def box(self, label: Name) -> Locator:
        return self.main.get_by_label(label, exact=True)

    def fill(self, values: dict[str, object]) -> None:
        for label, value in values.items():
            self.box(label).fill(str(value))
        self.page.keyboard.press("Tab")

    def choose(self, label: str, option: str) -> None:
        self.box(label).select_option(label=option)

    def sees(self, text: Name) -> None:
        expect(self.main.get_by_text(text).filter(visible=True).first).to_be_visible()

    def paste(self, text: str) -> None:
        self.page.context.grant_permissions(["clipboard-read", "clipboard-write"])
        self.page.evaluate("text => navigator.clipboard.writeText(text)", text)
        self.page.keyboard.press("ControlOrMeta+v")

    def upload(self, sample: str) -> None:
        self.box("Choose a file").set_input_files(SAMPLES / sample)

    def wait_for_result(self) -> None:
        # Not `sees`, whose patience is too short for a worker that is compiling its kernels.
        self.main.get_by_text(re.compile(r"Computed \d")).first.wait_for(timeout=600_000)
        self.page.wait_for_load_state()

    def table(self, title: Name, key: str) -> dict[str, dict[str, str]]:
        """A table of results: its rows by their text in the column `key`, and their cells by header."""
        table = self.main.get_by_role("group", name=title, exact=True).get_by_role("table").first
        return {row[key]: row for row in table.evaluate(READ_TABLE)}

    def audit(self, page: Page | None = None, *skipped: str) -> None:
        """Notes what axe-core finds, so that one run lists the faults of every page."""
        page = page or self.page
        wait_for_charts(page)
        self.findings += [f"{page.url}: {finding}" for finding in serious_findings(page, *skipped)]

    def picture(self, name: str, *parts: Locator, down_to: Locator | None = None) -> None:
        """Writes a picture of the tutorial, cropped to `parts`, if RCM_WRITE_PICTURES is set."""
        if not os.environ.get("RCM_WRITE_PICTURES"):
            return
        page = parts[0].page
        wait_for_charts(page)
        page.mouse.move(0, 0)
        page.locator(".canvas-hint:visible").wait_for(state="detached")
        page.evaluate("scrollTo({top: 0, behavior: 'instant'})")
        lefts, tops, rights, bottoms = zip(*(part.evaluate(PAGE_BOX) for part in parts), strict=True)
        x, y = max(min(lefts) - PICTURE_MARGIN, 0), max(min(tops) - PICTURE_MARGIN, 0)
        bottom = down_to.evaluate(PAGE_BOX)[3] if down_to else max(bottoms)
        width, height = max(rights) + PICTURE_MARGIN - x, bottom + PICTURE_MARGIN - y
        page.screenshot(
            path=PICTURES / f"tutorial-{name}.png",
            clip={"x": x, "y": y, "width": width, "height": height},
            full_page=True,
            animations="disabled",
        )


def wait_for_charts(page: Page) -> None:
    page.wait_for_load_state()
    page.locator(UNDRAWN_CHART).first.wait_for(state="detached")
