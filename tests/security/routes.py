"""Every route of the URLconf, and addresses that reach it."""

import itertools
import re
from dataclasses import dataclass

from django.urls import URLResolver, get_resolver, reverse

from apps.faulttrees.views.trees import PARTS
from apps.jobs.kinds import KINDS
from apps.questionnaires.exporting import ANSWER_TABLES

METHODS = ("GET", "POST", "PUT", "PATCH", "DELETE", "HEAD", "OPTIONS")
READING = ("GET", "HEAD", "OPTIONS")
PARAMETER = re.compile(r"\(\?P<(\w+)>([^)]*)\)|<(?:(\w+):)?(\w+)>")
#: Values for the parts of an address that are not ids, by route and name or by name alone.
WORDS = {
    "extension": ["csv", "xlsx"],
    "kind": list(KINDS),
    "table": list(ANSWER_TABLES),
    "part": list(PARTS),
    "method": ["simulation"],
    ("questionnaires:scale", "key"): ["safety"],
    ("petrinets:start", "key"): ["spares"],
}


@dataclass(frozen=True)
class Route:
    name: str
    pattern: str
    view: object

    def __str__(self):
        return f"{self.name} ({self.pattern})"

    @property
    def is_api(self):
        return self.name.startswith("api:")

    @property
    def in_study(self):
        return "studies/<slug:slug>/" in self.pattern

    @property
    def parameters(self):
        """Whether each is an id."""
        return {
            name or other: converter == "int" or expression.startswith(r"\d")
            for name, expression, converter, other in PARAMETER.findall(self.pattern)
        }

    @property
    def ids(self):
        return [name for name, is_id in self.parameters.items() if is_id]

    def addresses(self, plant, nth=1, **given):
        """One for each choice of words, with the ids of the plant's `nth` records."""
        given = {"slug": plant.study.slug, **dict.fromkeys(self.ids, plant.base + nth), **given}
        choices = [
            [given[name]] if name in given else WORDS.get((self.name, name)) or WORDS[name]
            for name in self.parameters
        ]
        return [
            reverse(self.name, kwargs=dict(zip(self.parameters, values, strict=True)))
            for values in itertools.product(*choices)
        ]

    def address(self, plant, **given):
        return self.addresses(plant, **given)[0]


def _walk(patterns, prefix="", namespace=""):
    for each in patterns:
        pattern = prefix + str(each.pattern)
        if isinstance(each, URLResolver):
            inner = f"{namespace}{each.namespace}:" if each.namespace else namespace
            yield from _walk(each.url_patterns, pattern, inner)
        else:
            yield Route(f"{namespace}{each.name}", pattern, each.callback)


ROUTES = list(_walk(get_resolver().url_patterns))
STUDY_ROUTES = [route for route in ROUTES if route.in_study]
