"""An import's turn at writing.

SQLite has one write lock for the whole site, and checking a file takes far longer than storing it. So a
table's rows are checked first, with no transaction. The turn is taken at the first write, and holds only if
nobody has changed, meanwhile, the records that the checks read.
"""

from collections.abc import Iterable
from contextlib import ExitStack
from typing import Any

from django.db import transaction
from django.db.models import Max

from apps.studies.models import Study


class Overtaken(Exception):
    """What was checked may no longer hold. Nothing has been written."""


class Turn(ExitStack):
    """A transaction that begins at `take`, and ends with the `with` block."""

    def __init__(self, study: Study, models_read: Iterable[Any], parent: Any) -> None:
        super().__init__()
        # Every addition, change and deletion of a record leaves an entry in its history.
        self.histories = [model.history.filter(study=study) for model in models_read]
        self.seen = self._latest_entries()
        self.parent = parent
        self.taken = False

    def _latest_entries(self) -> list[int | None]:
        return [history.aggregate(latest=Max("history_id"))["latest"] for history in self.histories]

    def _parent_changed(self) -> bool:
        """It was read before the turn was made, so it goes by its version."""
        parent = self.parent
        return bool(parent) and not type(parent).objects.filter(pk=parent.pk, version=parent.version).exists()

    def _confirm(self) -> None:
        if self._latest_entries() != self.seen or self._parent_changed():
            raise Overtaken

    def take(self) -> None:
        if not self.taken:
            self.enter_context(transaction.atomic())
            self.taken = True
            self._confirm()

    def undo(self) -> None:
        """Errors that were found in records that have changed since may be false ones."""
        if self.taken:
            transaction.set_rollback(True)
        else:
            self._confirm()
