"""The app's three tables, each of which is a grid, an import and an export."""

from functools import cached_property
from typing import Any

from django.db.models import Count, QuerySet
from django.urls import reverse
from django.utils.translation import gettext, ngettext
from django.utils.translation import gettext_lazy as _

from apps.assets.file_units import IN_OTHER_UNITS
from apps.assets.forms import AssetImportOptions
from apps.assets.models import Asset, Function, FunctionalFailure
from apps.grids.batch import Batch
from apps.grids.columns import Column
from apps.grids.grid import Grid
from apps.grids.importer import Run

CODE_OR_NAME = ["code", "name"]
ASSET_HEADERS = ["asset code", "subsystem", "system", "component", "equipment"]
DISTRIBUTIONS = [
    (Asset.Distribution.EXPONENTIAL.value, Asset.Distribution.EXPONENTIAL.label, "constant", "exp"),
    (Asset.Distribution.WEIBULL.value, Asset.Distribution.WEIBULL.label),
    (Asset.Distribution.LOGNORMAL.value, Asset.Distribution.LOGNORMAL.label),
]


def _parameter(name: str, *aliases: str) -> Column:
    """A number of the failure model, flagged while the chosen model makes no use of it."""

    def warning(asset: Asset) -> str:
        if name not in asset.unused_parameters:
            return ""
        return gettext("Not used while the failure model is “%(model)s”.") % {
            "model": asset.get_distribution_display()
        }

    return Column(name, aliases=aliases, warning=warning, width=100)


class AssetGrid(Grid):
    name = "assets"
    title = _("Assets")
    help = _("One row for each asset, in any order. Give a parent by its code or its name.")
    model = Asset
    key = ["code"]
    own_values = "own_columns"
    options_form = AssetImportOptions
    imported_kind = ""
    columns = [
        Column(
            "code",
            aliases=["asset code", "tag", "tag number", "id", "asset id", "functional location"],
            frozen=True,
            width=150,
        ),
        Column("name", aliases=["asset name", "asset", "component", "equipment", "item", "part"], width=220),
        Column(
            "parent",
            aliases=["parent code", "parent id", "parent tag", "part of", "subsystem", "system"],
            lookup=CODE_OR_NAME,
            fills_down=True,
            width=110,
        ),
        Column("kind", aliases=["level"], width=105),
        Column("quantity", aliases=["qty", "count"], width=90),
        Column("distribution", aliases=["life distribution"], choices=DISTRIBUTIONS, width=115),
        _parameter("failure_rate", "rate", "lambda", "λ"),
        _parameter("mtbf", "MTTF", "mean time between failures"),
        _parameter("scale", "Weibull scale", "characteristic life", "eta", "η"),
        _parameter("shape", "Weibull shape", "beta", "β"),
        Column(
            "mean_life",
            _("mean life"),
            "number",
            unit="{time}",
            compute=lambda asset: asset.mean_life,
            width=100,
        ),
        Column("repair_time", aliases=["MTTR", "mean time to repair"]),
        Column("data_source", aliases=["source", "reference"]),
        Column("spare_cost", aliases=["unit cost", "unit price", "price"]),
        "failure_cost",
        "lead_time",
        Column("cost_significant", width=165),
        Column("description", aliases=["notes", "remarks", "comment"]),
        *IN_OTHER_UNITS,
    ]

    def page_url(self) -> str:
        return reverse("assets:table", args=[self.study.slug])

    def fill_in(self, record: Asset) -> None:
        record.code = record.code or record.name[:100]
        record.kind = self.imported_kind or record.kind

    def store(self, run: Run) -> None:
        self.imported_kind = "" if "kind" in run.mapping else run.options.get("kind", "")
        if {"scale", "shape"} <= run.mapping.keys() and "distribution" not in run.mapping:
            note = gettext(
                "A shape and a scale count only where the failure model is set to Weibull or lognormal."
            )
            run.notes.append(note)
        super().store(run)
        kind_is_given = "kind" in run.mapping or self.imported_kind
        if "parent" in run.mapping and not (kind_is_given or run.errors or run.preview):
            self._promote_parents(run)

    def _promote_parents(self, run: Run) -> None:
        """A file that gives parents but no kinds would otherwise leave its subsystems as components."""
        parents = self.targets(self.columns_named(["parent"])[0])
        named = {parents.find(row["parent"], None) for row in run.rows if row["parent"]}
        batch = Batch(self)
        for asset in named:
            if asset.kind == Asset.Kind.COMPONENT:
                batch.set_unchecked(asset, "kind", Asset.Kind.SUBSYSTEM)
        batch.write()
        if count := len(batch.changed):
            note = ngettext(
                "%(count)s asset has parts under it, and is now a subsystem.",
                "%(count)s assets have parts under them, and are now subsystems.",
                count,
            )
            run.notes.append(note % {"count": count})


class FunctionGrid(Grid):
    name = "functions"
    title = _("Functions")
    help = _("One row for each function, with the code or the name of its asset.")
    model = Function
    key = ["asset", "description"]
    columns = [
        Column("asset", aliases=ASSET_HEADERS, lookup=["name", "code"], fills_down=True, width=260),
        Column("description", kind="long_text", aliases=["function description"], width=420),
        Column("kind", aliases=["type", "function type"]),
        Column(
            "failure_count",
            _("functional failures"),
            "integer",
            compute=lambda function: function.failure_count,
        ),
    ]

    def queryset(self) -> QuerySet[Any]:
        return super().queryset().annotate(failure_count=Count("failures"))

    def page_url(self) -> str:
        return reverse("assets:functions", args=[self.study.slug])


class FailureGrid(Grid):
    name = "functional-failures"
    title = _("Functional failures")
    help = _(
        "One row for each functional failure, with its asset and its function. A new function is added, "
        "and the function's column can be left out if each asset has only one."
    )
    model = FunctionalFailure
    key = ["code"]
    columns = [
        Column("code", aliases=["item", "no", "number", "id"], frozen=True, width=90),
        Column(
            "asset",
            _("asset"),
            target=Asset,
            aliases=ASSET_HEADERS,
            lookup=["name", "code"],
            fills_down=True,
            width=220,
        ),
        Column("function", within="asset", fills_down=True, width=300),
        Column("description", kind="long_text", aliases=["failure", "failure description"], width=300),
        Column("kind", aliases=["type", "failure type"], width=100),
        "significant",
    ]
    run: Run | None = None

    def queryset(self) -> QuerySet[Any]:
        return super().queryset().select_related("function__asset")

    def target_records(self, column: Column) -> QuerySet[Any]:
        records = column.target.objects.filter(study=self.study)
        return (
            records.prefetch_related("functions")
            if column.target is Asset
            else records.select_related("asset")
        )

    def page_url(self) -> str:
        return reverse("assets:failures", args=[self.study.slug])

    @cached_property
    def last_number(self) -> int:
        return FunctionalFailure.last_number(self.study)

    def fill_in(self, record: FunctionalFailure) -> None:
        if not record.code:
            record.code = str(self.last_number + 1)
        if record.code.isdecimal() and len(record.code) < 20:
            self.last_number = max(self.last_number, int(record.code))

    def store(self, run: Run) -> None:
        self.run = run
        super().store(run)

    def missing_target(self, column: Column, text: str, record: FunctionalFailure) -> Function | None:
        """Only an import adds functions. In the grid an unknown one is likelier to be a slip."""
        if not (self.run and column.target is Function and record.asset):
            return None
        function = Function(study=self.study, asset=record.asset, description=text)
        function.full_clean()
        self.run.begin_writing()
        function.save()
        return function
