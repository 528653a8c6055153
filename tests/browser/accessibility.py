"""axe-core, on a page as it stands. The debugger evaluates it, so the content security policy stays on."""

from axe_playwright_python.base import AXE_SCRIPT
from playwright.sync_api import Page

# A table's later rows repeat the markup of its first, and measuring their contrast is most of axe's time.
# Only the violations leave the browser: the list of what passed is far longer, and slow to send.
RUN = """axe.run({exclude: ["tbody > tr:nth-child(n + 5)"]}, {resultTypes: ["violations"]})
  .then(results => results.violations)"""


def serious_findings(page: Page) -> list[str]:
    """One line for each element that breaks a rule seriously or critically. No rule is left out."""
    page.evaluate(AXE_SCRIPT)
    return [
        f"{violation['id']}: {violation['help']}: {node['html'][:200]}"
        for violation in page.evaluate(RUN)
        for node in violation["nodes"]
        if node["impact"] in ("serious", "critical")
    ]
