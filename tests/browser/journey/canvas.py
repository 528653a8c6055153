"""Pointing at the nodes of a diagram, which have names but no roles."""

import re

from playwright.sync_api import Locator

from tests.browser.journey.engineer import Engineer

Point = tuple[float, float]


def node(user: Engineer, name: str) -> Locator:
    title = user.page.locator("title", has_text=re.compile(f"^{re.escape(name)}$", re.MULTILINE))
    return user.main.get_by_role("application").locator(".joint-element", has=title)


def centre(user: Engineer, name: str) -> Point:
    box = node(user, name).locator(".outline").first.bounding_box()
    assert box
    return box["x"] + box["width"] / 2, box["y"] + box["height"] / 2


def drag(user: Engineer, start: Point, end: Point) -> None:
    mouse = user.page.mouse
    mouse.move(*start)
    mouse.down()
    mouse.move(*end, steps=3)
    mouse.up()
