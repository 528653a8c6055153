"""From stored trees to the engine's: failure models filled in, and transfers replaced by their trees."""

from collections import Counter
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

from apps.assets.models import Asset
from apps.faulttrees import documents, engine
from apps.faulttrees.documents import SEPARATOR, Document
from apps.faulttrees.models import FaultTree
from apps.lifedata.handover import shares_in_use
from apps.problems import Problem
from apps.studies.models import Study


@dataclass(frozen=True)
class Resolved:
    """`gaps` says why an event has no failure model, more exactly than the engine could."""

    tree: engine.FaultTree
    gaps: dict[str, Problem]

    def problems(self) -> list[Problem]:
        found = [problem for problem in engine.find_problems(self.tree) if problem.where not in self.gaps]
        return [*self.gaps.values(), *found]

    def finished(self) -> engine.FaultTree:
        """What lies under the top event. Raises the first problem there."""
        for name in self.tree.names_under([self.tree.top]) if self.gaps else ():
            if name in self.gaps:
                raise self.gaps[name]
        engine.validate(self.tree)
        return self.tree.branch(self.tree.top)


class Library:
    """A study's trees and assets, each read in one query when first needed."""

    def __init__(self, study: Study) -> None:
        self.study = study
        self._counted: dict[int, Counter[str]] = {}
        self._resolved: dict[int, Resolved] = {}

    @cached_property
    def trees(self) -> list[FaultTree]:
        return [self.adopt(tree) for tree in FaultTree.objects.filter(study=self.study)]

    def adopt(self, tree: FaultTree) -> FaultTree:
        """From now on `library_of(tree)` is this library, so that its queries are shared."""
        tree.study = self.study
        tree.__dict__["library"] = self
        return tree

    @cached_property
    def tree_with_uid(self) -> dict[str, FaultTree]:
        return {str(tree.uid): tree for tree in self.trees}

    @cached_property
    def asset_with_uid(self) -> dict[str, Asset]:
        return {str(asset.uid): asset for asset in Asset.objects.filter(study=self.study)}

    @cached_property
    def asset_with_code(self) -> dict[str, Asset]:
        return {asset.code: asset for asset in self.asset_with_uid.values()}

    def resolved(self, tree: FaultTree) -> Resolved:
        if tree.pk not in self._resolved:
            self._resolved[tree.pk] = self.resolve(tree, tree.document)
        return self._resolved[tree.pk]

    def components_of(self, tree: FaultTree) -> dict[str, Asset]:
        """By code, those that have an event under the top, in this tree or through a transfer."""
        return {code: self.asset_with_code[code] for code in self._event_counts(tree)}

    def _event_counts(self, tree: FaultTree) -> Counter[str]:
        """By component. Kept, since a worksheet asks for each of its rows."""
        if tree.pk not in self._counted:
            whole = self.resolved(tree).tree
            events = whole.branch(whole.top).events
            self._counted[tree.pk] = Counter(event.component for event in events if event.component)
        return self._counted[tree.pk]

    @cached_property
    def _shares_in_use(self) -> dict[int, float]:
        return shares_in_use(self.study)

    def part_time_in(self, tree: FaultTree) -> dict[Asset, float]:
        """Its components whose lives count time in use, each with its share of the day."""
        shares = self._shares_in_use
        components = self.components_of(tree).values() if shares else ()
        return {asset: shares[asset.pk] for asset in components if asset.pk in shares}

    def undrawn_in(self, tree: FaultTree) -> list[Asset]:
        """Its components that have more parts than events."""
        events = self._event_counts(tree)
        return [asset for code, asset in self.components_of(tree).items() if asset.quantity > events[code]]

    def resolve(self, root: FaultTree, document: Document) -> Resolved:
        """A transferred node is named "code:name". A tree joins once, however many transfers lead to it."""
        gaps: dict[str, Problem] = {}
        tops = {str(root.uid): document["top"]}
        waiting = [("", document)]
        parts = []
        for prefix, source in waiting:
            part = documents.to_engine(source)
            if prefix:
                part = part.branch(part.top).renamed(prefix.__add__)
            stored = {prefix + event["name"]: event for event in source["events"]}
            gates, events = list(part.gates), []
            for event in part.events:
                entry = stored[event.name]
                if other := entry.get("transfer") and self.tree_with_uid.get(entry["transfer"]):
                    if entry["transfer"] not in tops:
                        tops[entry["transfer"]] = other.code + SEPARATOR + other.document["top"]
                        waiting.append((other.code + SEPARATOR, other.document))
                    inputs = (tops[entry["transfer"]],)
                    gates.append(engine.Gate(event.name, "or", inputs, label=event.label or other.name))
                else:
                    events.append(self._with_model(part, event, entry, gaps))
            parts.append(replace(part, gates=tuple(gates), events=tuple(events)))
        joined: dict[str, Any] = {
            key: tuple(item for part in parts for item in getattr(part, key))
            for key in ("gates", "events", "groups", "parameters")
        }
        return Resolved(replace(parts[0], **joined), gaps)

    def _with_model(
        self, tree: engine.FaultTree, event: engine.Event, stored: Document, gaps: dict[str, Problem]
    ) -> engine.Event:
        name = event.name
        asset = self.asset_with_uid.get(event.component) if event.component else None
        event = replace(
            event, component=asset.code if asset else "", label=event.label or (asset.name if asset else "")
        )
        if "transfer" in stored:
            gaps[name] = Problem("Choose the tree that transfer %(name)s comes from.", name=name, where=name)
        elif documents.lacks_numbers(stored):
            gaps[name] = Problem("Event %(name)s still lacks a number.", name=name, where=name)
        elif asset and tree.failure_of(event) is None:
            try:
                return replace(event, failure=failure_of(asset, stored.get("upkeep") or {}))
            except Problem as cause:
                gaps[name] = Problem("%(name)s: %(cause)s", name=name, cause=cause, where=name)
        return event


def library_of(tree: FaultTree) -> Library:
    """The library that loaded this tree, or else a new one."""
    return tree.__dict__.get("library") or Library(tree.study)


def failure_of(asset: Asset, upkeep: Document) -> engine.Failure:
    life = asset.life
    if life is None:
        raise Problem("The component “%(component)s” has no failure rate or life yet.", component=asset.name)
    if not life.has_constant_rate:
        if upkeep:
            raise Problem(
                "Repairs and tests need a constant failure rate, which “%(component)s” does not have.",
                component=asset.name,
            )
        return engine.Lifetime(life)
    rate = (life.distribution == "exponential" and asset.failure_rate) or 1 / life.scale
    repair_rate = 1 / asset.repair_time if asset.repair_time else None
    if not upkeep:
        return engine.ConstantRate(rate)
    if upkeep["kind"] == "tested":
        if upkeep.get("test_interval") is None:
            raise Problem("Enter the test interval.")
        return engine.PeriodicallyTested(rate, upkeep["test_interval"], upkeep.get("first_test"), repair_rate)
    if repair_rate is None:
        raise Problem("The component “%(component)s” has no repair time yet.", component=asset.name)
    return engine.Repairable(rate, repair_rate)
