"""Names for export. Ours are any text and local to a tree; Open-PSA's are identifiers in shared scopes."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

from ..tree import CommonCauseGroup, Event, FaultTree, Gate, Named, Parameter

Scope = tuple[str, ...]

# Letters that every edition of XML allows in a name: Latin, Greek, Cyrillic, kana, Han and Hangul.
LETTERS = (
    "A-Za-z_\u00c0-\u00d6\u00d8-\u00f6\u00f8-\u00ff\u03b1-\u03c9\u0410-\u044f"
    "\u3041-\u3094\u30a1-\u30fa\u4e00-\u9fa5\uac00-\ud7a3"
)
NOT_ALLOWED = re.compile(f"[^{LETTERS}0-9]+")


def identifier(name: str) -> str:
    text = NOT_ALLOWED.sub("-", name[:400]).strip("-")
    return text if text and not text[0].isdigit() else f"_{text}"


@dataclass(frozen=True)
class Place:
    """Where a definition is written, and how it is referred to."""

    scope: Scope
    local_name: str
    private: bool

    @property
    def name(self) -> str:
        return ".".join([*self.scope, self.local_name]) if self.private else self.local_name


def are_one_model(trees: Sequence[FaultTree]) -> bool:
    """Whether a name means the same in all the trees, so that what they share can be written once."""
    meaning: dict[tuple[str, str], object] = {}
    for tree in trees:
        meanings = [
            *((("node", g.name), (g.kind, g.inputs, g.minimum, g.label)) for g in tree.gates),
            *((("node", e.name), (e, tree.group_of.get(e.name))) for e in tree.events),
            *((("group", group.name), group) for group in tree.groups),
            *((("parameter", parameter.name), parameter) for parameter in tree.parameters),
        ]
        if any(meaning.setdefault(key, value) != value for key, value in meanings):
            return False
    tops = {tree.top for tree in trees}
    inputs = {name for tree in trees for gate in tree.gates for name in gate.inputs}
    return len(trees) == 1 or (len(tops) == len(trees) and tops.isdisjoint(inputs))


class Places:
    """Gives every definition a place of its own, keeping its name and scope where that is safe."""

    def __init__(self, trees: Sequence[FaultTree]) -> None:
        self.shared = are_one_model(trees)
        self.homes: list[str] = []  # each tree's <define-fault-tree>
        for tree in trees:
            home = base = identifier(tree.name or tree.top)
            while home in self.homes:
                home = f"{base}-{len(self.homes) + 1}" if home == base else f"{home}-1"
            self.homes.append(home)
        self._places: dict[tuple[int, str, str], Place] = {}
        self._taken: set[tuple[str, str]] = set()
        self._private_names: set[tuple[str, str]] = set()

        everything = [
            (number, each) for number, tree in enumerate(trees) for space in tree.namespaces for each in space
        ]
        scopes = {tuple(map(identifier, each.mef.container)) for _, each in everything}
        # A component named like a fault tree would make whole paths ambiguous.
        outer = {*self.homes, *(scope[0] for scope in scopes if scope)}
        self._allow_private = outer.isdisjoint(part for scope in scopes for part in scope[1:])
        for number, each in sorted(everything, key=lambda item: not item[1].mef.private):
            group = trees[number].group_of.get(each.name) if isinstance(each, Event) else None
            self.add(number, each, group or each)

    def _key(self, tree_number: int, space: str, name: str) -> tuple[int, str, str]:
        return 0 if self.shared else tree_number, space, name

    def of(self, tree_number: int, space: str, name: str) -> Place:
        return self._places[self._key(tree_number, space, name)]

    def holds(self, tree_number: int, space: str, name: str) -> bool:
        return self._key(tree_number, space, name) in self._places

    def add(self, tree_number: int, definition: Named, host: Named) -> Place:
        """A member of a group is defined by its `host`, and so has that one's scope."""
        space = space_of(definition)
        if place := self._places.get(key := self._key(tree_number, space, definition.name)):
            return place
        scope = tuple(map(identifier, host.mef.container))
        private = host.mef.private and bool(scope) and self._allow_private
        prefix = ".".join(host.mef.container) + "."
        base = identifier(definition.name.removeprefix(prefix) if private else definition.name)
        if not scope and isinstance(definition, Gate):
            scope = (self.homes[tree_number],)
        if not self.shared:
            base = identifier(f"{self.homes[tree_number]}-{base}")
        place, serial = Place(scope, base, private), 1
        while self._clashes(space, place):
            place = Place(scope, f"{base}-{(serial := serial + 1)}", private)
        self._taken |= {(space, place.name), (space, ".".join([*scope, place.local_name]))}
        if private:
            self._private_names.add((space, place.local_name))
        self._places[key] = place
        return place

    def _clashes(self, space: str, place: Place) -> bool:
        hidden = not place.scope and (space, place.local_name) in self._private_names
        return hidden or not self._taken.isdisjoint(
            [(space, place.name), (space, ".".join([*place.scope, place.local_name]))]
        )

    def reference(self, tree_number: int, space: str, name: str) -> str:
        """By its whole path wherever a private name could hide it."""
        place = self.of(tree_number, space, name)
        hidden = (space, place.local_name) in self._private_names
        return ".".join([*place.scope, place.local_name]) if hidden else place.name


def space_of(definition: Named) -> str:
    return {CommonCauseGroup: "group", Parameter: "parameter"}.get(type(definition), "node")
