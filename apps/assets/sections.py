"""How assets are described, on their pages and in the report."""

from typing import Any

from django.db.models import Count, QuerySet
from django.utils.text import capfirst
from django.utils.translation import gettext

from apps.assets import hierarchy
from apps.assets.models import Asset, Function, FunctionalFailure
from apps.studies.blocks import Chart, Heading, Section, Table
from apps.studies.editing import unit_text
from apps.studies.models import Study
from apps.studies.wording import format_number, join_names, with_hours

FACTS = ("quantity", "repair_time", "data_source", "spare_cost", "failure_cost", "lead_time")


def failure_model(asset: Asset, study: Study) -> str:
    """In a few words, or blank if there is none."""
    life = asset.life
    if life is None:
        return ""
    numbers = {
        "unit": study.time_symbol,
        "scale": format_number(life.scale),
        "shape": format_number(life.shape),
    }
    if life.distribution == "weibull":
        return gettext("Weibull, shape %(shape)s, scale %(scale)s %(unit)s") % numbers
    if life.distribution == "lognormal":
        return gettext("Lognormal, shape %(shape)s, median %(scale)s %(unit)s") % numbers
    return gettext("Constant, %(rate)s/%(unit)s") % {
        **numbers,
        "rate": format_number(1 / life.scale),
    }


def describe_life(asset: Asset, study: Study) -> list[str]:
    """What the failure model means for maintenance, in sentences."""
    life = asset.life
    if life is None:
        return []
    mean = gettext("Its mean life is %(life)s %(unit)s.") % {
        "life": format_number(life.mean),
        "unit": study.time_symbol,
    }
    if life.has_constant_rate:
        pattern = gettext(
            "By this model it is as likely to fail at any age, so age is no reason to replace it."
        )
    elif life.distribution == "lognormal":
        pattern = gettext("Its failure rate rises with age to a peak, and then falls.")
    elif life.shape > 1:
        pattern = gettext("It wears out: its failure rate rises with age.")
    else:
        pattern = gettext(
            "It fails early: its failure rate falls with age, so replacing it on a schedule does harm."
        )
    return [mean, pattern]


def unused_parameters(asset: Asset) -> str:
    fields: list[Any] = [Asset._meta.get_field(name) for name in asset.unused_parameters]
    return join_names(field.verbose_name for field in fields)


def life_charts(asset: Asset, study: Study) -> list[Chart]:
    from apps.assets import charts  # Plotly is slow to import, and every command loads this module.

    return charts.life_charts(asset.life, study) if asset.life else []


def _heading(name: str, study: Study) -> Heading:
    field: Any = Asset._meta.get_field(name)
    return Heading(capfirst(field.verbose_name), unit_text(Asset.units.get(name, ""), study))


def facts(asset: Asset, study: Study) -> list[tuple[str, str]]:
    """The label and the text of each fact that is filled in, the user's own columns among them."""
    listed = [(gettext("Failure model"), failure_model(asset, study))] if asset.life else []
    for name in FACTS:
        value, heading = getattr(asset, name), _heading(name, study)
        if value not in (None, ""):
            text = value if isinstance(value, str) else f"{format_number(value)} {heading.unit}".strip()
            if name == "repair_time":
                text = with_hours(text, value, study.hours_per_unit)
            listed.append((str(heading.label), text))
    return [*listed, *((heading, text) for heading, text in asset.own_values.items() if text)]


def counted_assets(study: Study) -> QuerySet[Asset]:
    counts = {
        "function_count": Count("functions", distinct=True),
        "failure_count": Count("functions__failures"),
    }
    return Asset.objects.filter(study=study).annotate(**counts).order_by("pk")


def tree_row(branch: hierarchy.Branch, study: Study) -> dict[str, Any]:
    asset = branch.asset
    asset.study = study
    return {
        "asset": asset,
        "depth": branch.depth,
        "descendants": branch.descendants,
        "failure_model": failure_model(asset, study),
        "mean_life": format_number(asset.mean_life) if asset.mean_life else "",
    }


def report_sections(study: Study) -> list[Section]:
    branches = hierarchy.outline(Asset.objects.filter(study=study))
    if not branches:
        return []
    codes = {branch.asset.pk: branch.asset.code for branch in branches}
    plain = ("repair_time", "spare_cost", "failure_cost", "lead_time", "cost_significant", "data_source")
    # A column with nothing in it would only narrow the others on paper.
    filled = [name for name in plain if any(getattr(branch.asset, name) for branch in branches)]
    assets = Table(
        gettext("Assets"),
        [
            *(
                _heading(name, study)
                for name in ("code", "name", "parent", "kind", "quantity", "distribution")
            ),
            Heading(gettext("Mean life"), study.time_symbol),
            *(_heading(name, study) for name in filled),
        ],
        [
            [
                asset.code,
                asset.name,
                codes.get(asset.parent_id or 0, ""),
                asset.get_kind_display(),
                asset.quantity,
                failure_model(asset, study),
                asset.mean_life,
                *(getattr(asset, name) for name in filled),
            ]
            for asset in (branch.asset for branch in branches)
        ],
    )
    functions = Table(
        gettext("Functions"),
        [gettext("Asset"), gettext("Function"), gettext("Kind")],
        [
            [function.asset.name, function.description, function.get_kind_display()]
            for function in Function.objects.filter(study=study).select_related("asset")
        ],
    )
    failures = Table(
        gettext("Functional failures"),
        [
            gettext("Item number"),
            gettext("Asset"),
            gettext("Functional failure"),
            gettext("Kind"),
            gettext("Significant"),
        ],
        [
            [
                failure.code,
                failure.function.asset.name,
                failure.description,
                failure.get_kind_display(),
                failure.significant,
            ]
            for failure in FunctionalFailure.objects.filter(study=study).select_related("function__asset")
        ],
    )
    counts = {"assets": len(branches), "functions": len(functions.rows), "failures": len(failures.rows)}
    answer = (
        gettext("Assets: %(assets)s. Functions: %(functions)s. Functional failures: %(failures)s.") % counts
    )
    return [
        Section(gettext("Assets"), answer, [table for table in (assets, functions, failures) if table.rows])
    ]
