from importlib import import_module
from typing import Any

from django.apps import AppConfig
from django.db.models.lookups import In


def _plain_in(lookup: Any, compiler: Any, connection: Any) -> Any:
    """Django 5.2 prefetches a foreign key as `id = 1 OR id = 2 OR ...`, and SQLite stops at 1,000 terms."""
    if len(lookup.lhs) == 1 and lookup.rhs_is_direct_value():
        return compiler.compile(In(lookup.lhs.get_cols()[0], [value for (value,) in lookup.rhs]))
    return lookup.as_sql(compiler, connection)


class SiteConfig(AppConfig):
    name = "rcm_site"

    def ready(self) -> None:
        lookups: Any = import_module("django.db.models.fields.tuple_lookups")
        lookups.TupleIn.as_sqlite = _plain_in
