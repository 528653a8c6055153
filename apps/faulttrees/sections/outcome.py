from dataclasses import dataclass
from functools import cached_property
from typing import Any
from urllib.parse import urlencode

from django.utils.translation import gettext

from apps.faulttrees.evaluating import drawn_events, transfers_leading_to
from apps.faulttrees.models import FaultTree
from apps.faulttrees.resolving import Library, library_of
from apps.jobs.analyses import Analysis
from apps.studies.wording import format_number


@dataclass
class Outcome:
    """A stored result, with today's words for the names in it."""

    analysis: Analysis
    measure: str = "fussell_vesely"  #: The importance measure to chart.

    def __getitem__(self, key: str) -> Any:
        return self.analysis.result[key]

    @property
    def tree(self) -> FaultTree:
        return self.analysis.subject

    @cached_property
    def library(self) -> Library:
        return library_of(self.tree)

    @property
    def unit(self) -> str:
        return self.tree.study.time_symbol

    @property
    def mission(self) -> str:
        return f"{format_number(self['mission_time'], 6)} {self.unit}"

    @cached_property
    def _labels(self) -> dict[str, str]:
        tree = self.library.resolved(self.tree).tree
        return {gate.name: gate.label for gate in tree.gates} | {
            event.name: event.label for event in tree.events
        }

    def label(self, name: str) -> str:
        if " " in name:
            return gettext("Common cause")
        return self._labels.get(name, "")

    def titled(self, name: str) -> str:
        return f"{name} {self.label(name)}".strip()

    def component_name(self, code: str) -> str:
        asset = self.library.asset_with_code.get(code)
        return asset.name if asset else code

    @cached_property
    def _transfers(self) -> dict[str, list[str]]:
        return transfers_leading_to(self.library.resolved(self.tree).tree, self.tree.document)

    def lighting(self, events: list[str]) -> str:
        """The address of the tree with the path of these events lit."""
        drawn = drawn_events(events, self._transfers)
        return f"{self.tree.get_absolute_url()}?{urlencode({'event': drawn}, doseq=True)}"
