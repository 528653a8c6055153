"""From the rows of an equipment list to assets that each have a code and a parent."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import chain, count

LONGEST_CODE = 100
SEPARATOR = re.compile(r"[-./_:]")


@dataclass(frozen=True)
class Stored:
    code: str
    name: str
    parent: str  #: Its code, or "".


@dataclass(eq=False)
class Node:
    line: int  #: The index of its row, or of the first row that names it.
    name: str
    code: str = ""
    parent: "Node | None" = None
    listed: bool = True  #: It has a row of its own.
    ambiguous: bool = False  #: Several assets have its name, and nothing tells which is meant.


def fold(text: str) -> str:
    return " ".join(text.split()).casefold()


class Arrangement:
    """Link the nodes by any of the `link` methods, and then `give_codes`."""

    def __init__(self, nodes: Sequence[Node], stored: Sequence[Stored]) -> None:
        self.nodes = list(nodes)
        self.stored = {asset.code: asset for asset in stored}
        self.stored_codes = {fold(code): code for code in self.stored}
        self.by_code = {fold(node.code): node for node in nodes if node.code}
        self.children: dict[tuple[Node | None, str], Node] = {}

    def link_paths(self, paths: Sequence[Sequence[str]], *, from_the_top: bool = True) -> None:
        """Puts each row under the last name of its path. A name that no row has becomes a node."""
        listed = self.nodes[: len(paths)]
        if not from_the_top:
            self.children = {(None, fold(node.name)): node for node in listed}
        # The shallow rows come first, so that those below find them.
        for node, path in sorted(zip(listed, paths, strict=True), key=lambda entry: len(entry[1])):
            for text in path:
                node.parent = self._group(text, node.parent, node.line)
            self.children.setdefault((node.parent, fold(node.name)), node)

    def _group(self, text: str, parent: Node | None, line: int) -> Node:
        group = self.children.get((parent, fold(text)))
        # A code that is only the asset's name says no more than the name does.
        if group is None and (coded := self._with_code(text, line)):
            group = None if parent and fold(coded.name) == fold(text) else coded
        if group is None:
            group = self.children[parent, fold(text)] = Node(line, text, "", parent, listed=False)
            self.nodes.append(group)
        if not group.listed:
            group.line = min(group.line, line)
        return group

    def _with_code(self, text: str, line: int) -> Node | None:
        if (key := fold(text)) not in self.by_code and key in self.stored_codes:
            asset = self.stored[self.stored_codes[key]]
            self.by_code[key] = Node(line, asset.name, asset.code, listed=False)
            self.nodes.append(self.by_code[key])
        return self.by_code.get(key)

    def link_rows(self, above: Sequence[int | None]) -> None:
        for node, index in zip(self.nodes, above, strict=True):
            node.parent = None if index is None else self.nodes[index]

    def link_codes(self, *, moves_stored: bool) -> int:
        """Puts P-101-M under P-101, unless the file has them in different groups. Returns how many."""
        found = {}
        for node in [node for node in self.nodes if node.listed]:
            if moves_stored or node.parent or node.code not in self.stored:
                owners = (self._with_code(stem, node.line) for stem in _stems(node.code))
                owner = next((owner for owner in owners if owner not in (None, node)), None)
                if owner and (node.parent is None or node.parent is owner.parent):
                    found[node] = owner
        for node, owner in found.items():
            node.parent = owner
        return len(found)

    def give_codes(self, *, updating: bool) -> None:
        """A node without one is the stored asset of its name and place, so a second import doubles nothing.

        A new one's code is its name, after its parent's code if the name is not the only one.
        """
        claimed = {node.code for node in self.nodes if node.listed}
        taken = {*self.stored_codes, *self.by_code}
        uses = Counter(fold(node.name) for node in self.nodes)
        twins: dict[tuple[str | None, str], list[str]] = defaultdict(list)
        for asset in self.stored.values():
            if asset.code not in claimed:
                for place in (asset.parent, None):
                    twins[place, fold(asset.name)].append(asset.code)
        for node in self._uncoded_from_the_top():
            above, name = node.parent.code if node.parent else "", fold(node.name)
            found = twins.get((above, name)) or ([] if above else twins.get((None, name), []))
            free = [code for code in found if code not in claimed] if updating or not node.listed else []
            # Namesakes in one place are matched in order, which needs a row for each.
            node.ambiguous |= len(free) > uses[name] or (
                len(free) > 1 and any(self.stored[code].parent != above for code in free)
            )
            if free:
                node.code = free[0]
            else:
                shared = above and (uses[name] > 1 or name in taken)
                stem = (f"{above[-45:]}/{node.name[:45]}" if shared else node.name[:90]).strip()
                codes = chain([stem], (f"{stem} ({number})" for number in count(2)))
                node.code = next(code for code in codes if fold(code) not in taken)
            claimed.add(node.code)
            taken.add(fold(node.code))

    def _uncoded_from_the_top(self) -> Iterator[Node]:
        for start in self.nodes:
            line: dict[Node, None] = {}
            node: Node | None = start
            while node and node.name and not node.code and node not in line:
                line[node] = None
                node = node.parent
            yield from reversed(line)


def _stems(code: str) -> Iterator[str]:
    """The longest first. An outline may number its top rows 1.0, 2.0."""
    for separator in reversed(list(SEPARATOR.finditer(code[:LONGEST_CODE]))):
        stem = code[: separator.start()]
        yield from (stem, f"{stem}.0") if stem.isdecimal() else (stem,)
