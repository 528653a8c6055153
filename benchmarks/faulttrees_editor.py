"""What the tree editor costs the browser and the server: `python -m benchmarks.faulttrees_editor`.

Browser figures are CPU time of Chromium's main thread (script, style, layout and paint), with no gate
collapsed. Needs Chromium on PATH.
"""

import os
import shutil
import statistics
from collections.abc import Callable
from functools import partial
from itertools import cycle
from typing import Any
from urllib.parse import urlsplit

from playwright.sync_api import Page, Route, sync_playwright

from benchmarks import scratch_site

SIZES = (50, 500)
TURNS = 9
NEXT_FRAME = "new Promise((done) => requestAnimationFrame(() => requestAnimationFrame(done)))"


def tree_of(size: int) -> dict[str, Any]:
    """Four inputs to a gate, with AND just above the events."""
    inputs = [[f"N{below}" for below in range(4 * at + 1, min(4 * at + 5, size))] for at in range(size)]
    nodes: list[dict[str, Any]] = [
        {"name": f"N{at}", "label": f"Part {at} of the plant fails"} for at in range(size)
    ]
    for at, node in enumerate(nodes):
        if inputs[at]:
            node.update(kind="or" if 16 * at + 5 < size else "and", inputs=inputs[at])
        else:
            node.update(failure={"kind": "rate", "failure_rate": 1e-6 * at})
    gates, events = ([node for node in nodes if ("kind" in node) == wanted] for wanted in (True, False))
    return {"top": "N0", "gates": gates, "events": events}


def answer(client: Any, route: Route) -> None:
    request = route.request
    reply = client.generic(
        request.method, urlsplit(request.url).path, request.post_data or "", "application/json"
    )
    route.fulfill(status=reply.status_code, content_type=reply["Content-Type"], body=reply.getvalue())


def browser_costs(page: Page) -> dict[str, float]:
    session = page.context.new_cdp_session(page)
    session.send("Performance.enable", {"timeDomain": "threadTicks"})

    def spent() -> float:
        metrics = session.send("Performance.getMetrics")["metrics"]
        return next(metric["value"] for metric in metrics if metric["name"] == "TaskDuration")

    def cost(action: Callable[[], object], turns: int = TURNS) -> float:
        costs = []
        for _ in range(turns):
            before = spent()
            action()
            page.evaluate(NEXT_FRAME)
            costs.append(spent() - before)
            page.wait_for_selector(".canvas-workbench:not(.outdated)")
        return statistics.median(costs)

    for key in ("ArrowDown", "ArrowDown"):
        page.keyboard.press(key)
    keys = {
        "add an event": "e",
        "undo": "Control+z",
        "pan one step": "Control+ArrowLeft",
        "zoom one step": "+",
    }
    found = {name: cost(partial(page.keyboard.press, key)) for name, key in keys.items()}
    found["fit the whole tree, once"] = cost(partial(page.keyboard.press, "0"), turns=1)
    steps = cycle("-+")
    return found | {"zoom one step, all in view": cost(lambda: page.keyboard.press(next(steps)))}


def costs(client: Any, page: Page, size: int) -> dict[str, float]:
    post = partial(client.post, content_type="application/json")
    trees = f"studies/{post('/api/v1/studies/', {'name': 'Plant'}).json()['slug']}/fault-trees/"
    pk = post(f"/api/v1/{trees}", {"name": "Plant", "mission_time": 1000, "document": tree_of(size)}).json()[
        "id"
    ]
    server = scratch_site.measure(lambda: post(f"/api/v1/{trees}{pk}/evaluate/", {}), TURNS).seconds
    page.goto(f"http://localhost/{trees}{pk}/")
    page.wait_for_selector(".tree-headline output")
    return browser_costs(page) | {"server: all probabilities": server}


def main() -> None:
    os.environ["DJANGO_ALLOW_ASYNC_UNSAFE"] = "1"  # Playwright runs an event loop in this thread.
    client = scratch_site.start()
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"), args=["--disable-gpu"])
        found = []
        for size in SIZES:
            page = browser.new_page(viewport={"width": 1440, "height": 900})
            page.route("**/*", lambda route: answer(client, route))
            found.append(costs(client, page, size))
    few, many = found
    print(f"{'CPU ms, by nodes':28}{SIZES[0]:>8}{SIZES[1]:>8}{'ratio':>8}")
    for name in many:
        print(f"{name:28}{1000 * few[name]:8.1f}{1000 * many[name]:8.1f}{many[name] / few[name]:8.1f}")


if __name__ == "__main__":
    main()
