"""The records that a foreign-key column may point to, found by name without a query for each cell."""

from collections import Counter, defaultdict
from collections.abc import Iterable
from functools import cached_property
from typing import Any

from apps.grids.columns import Column
from apps.problems import Problem
from apps.tables.engine import without_zero_decimals

#: By scope and folded name: how good a name it is (0 is best), its exact spelling, and the record.
Index = dict[tuple[Any, str], list[tuple[int, str, Any]]]


def _fold(text: str) -> str:
    return " ".join(text.split()).casefold()


class Targets:
    def __init__(self, column: Column, records: Iterable[Any]) -> None:
        self.column = column
        self.records = list(records)

    def add(self, record: Any) -> None:
        self.records.append(record)
        self.__dict__.pop("labels", None)
        if "_by_name" in self.__dict__:
            self._enter(self._by_name, record)

    def scope(self, record: Any) -> Any:
        return getattr(record, f"{self.column.within}_id") if self.column.within else None

    def _names(self, record: Any) -> list[str]:
        lookup = self.column.lookup or [name for name in record.label_fields if hasattr(record, name)]
        names = [getattr(record, name) for name in lookup]
        return [str(name) for name in names if isinstance(name, str | int) and name != ""] or [str(record)]

    def _qualified(self, record: Any, names: list[str]) -> list[str]:
        """Ways to tell apart records of one name. A `uid` is the same in a copy of the study."""
        return [f"{names[0]} [{mark}]" for mark in (*names[1:2], record.uid.hex[:8])]

    @cached_property
    def labels(self) -> dict[int, str]:
        """For each id, a name that `find` turns back into that record."""
        forms = {}
        for record in self.records:
            names = self._names(record)
            forms[record.pk] = [
                (self.scope(record), name) for name in (names[0], *self._qualified(record, names))
            ]
        uses = Counter(form for listed in forms.values() for form in listed)
        return {
            pk: next((form for form in listed if uses[form] == 1), listed[-1])[1]
            for pk, listed in forms.items()
        }

    def options(self) -> list[tuple[int, str, Any]]:
        return [
            (record.pk, self.labels[record.pk], self.scope(record)) for record in self.records if record.pk
        ]

    @cached_property
    def _by_id(self) -> dict[int, Any]:
        return {record.pk: record for record in self.records}

    @cached_property
    def _by_name(self) -> Index:
        index: Index = defaultdict(list)
        for record in self.records:
            self._enter(index, record)
        return index

    def _enter(self, index: Index, record: Any) -> None:
        names = self._names(record)
        for rank, name in enumerate((*names, *self._qualified(record, names), str(record))):
            for scope in {None, self.scope(record)}:
                index[scope, _fold(name)].append((rank, name, record))

    def by_id(self, pk: int) -> Any:
        if pk not in self._by_id:
            raise Problem("That record no longer exists. Choose another.")
        return self._by_id[pk]

    def find(self, text: str, row: Any) -> Any:
        """The record of that name, or None. The name that is shown wins over others, then exact case."""
        scope = self.scope(row)
        entries = self._by_name.get((scope, _fold(text))) or self._by_name.get(
            (scope, without_zero_decimals(text)), []
        )
        found = [((rank, name != text), record) for rank, name, record in entries]
        if not found:
            return None
        best = min(closeness for closeness, _ in found)
        records = [record for closeness, record in found if closeness == best]
        if len(records) > 1:
            example = self._qualified(records[0], self._names(records[0]))[0]
            raise Problem(
                "Several records are called “%(name)s”. Write, say, “%(example)s”.",
                name=text,
                example=example,
            )
        return records[0]
