"""axe-core, on a page as it stands. The debugger evaluates it, so the content security policy stays on."""

from axe_playwright_python.base import AXE_SCRIPT
from playwright.sync_api import Page

# Only the violations leave the browser: the list of what passed is far longer, and slow to send.
RUN = """exclude => axe.run({exclude}, {resultTypes: ["violations"]}).then(results => results.violations)"""


def serious_findings(page: Page, *skipped: str) -> list[str]:
    """One line for each element that breaks any rule seriously or critically, but for those in `skipped`."""
    page.evaluate(AXE_SCRIPT)
    return [
        f"{violation['id']}: {violation['help']}: {node['html'][:200]}"
        for violation in page.evaluate(RUN, list(skipped))
        for node in violation["nodes"]
        if node["impact"] in ("serious", "critical")
    ]
