import pytest
from django.utils import translation

from apps.assets.grids import AssetGrid
from apps.assets.models import Asset
from apps.faulttrees.table_form.importing import TreeImporter
from apps.grids.exporting import export
from apps.grids.grid import Grid
from apps.grids.importing import Choices, read, run_import


def imported(grid, content, **options):
    reading = read(grid, content)
    return reading.suggested, run_import(grid, reading, Choices(), **options)


@pytest.mark.parametrize(("written", "reader"), [("zh-hant", "en"), ("en", "zh-hant")])
def test_an_export_imports_in_the_other_language(study, other_study, written, reader):
    Asset.objects.create(study=study, code="P", name="泵", distribution="weibull", scale=900, shape=2)
    with translation.override(written):
        content = export(AssetGrid(study), "csv").content
    with translation.override(reader):
        _, run = imported(AssetGrid(other_study), content)

    pump = Asset.objects.get(study=other_study)
    assert run.errors == []
    assert (pump.name, pump.distribution, pump.scale, pump.shape) == ("泵", "weibull", 900, 2)
    assert pump.own_values == {}


@pytest.mark.parametrize(("unit", "reader"), [("1/小時", "en"), ("1/h", "zh-hant")])
def test_a_unit_is_known_in_the_other_language(study, unit, reader):
    with translation.override(reader):
        reading = read(TreeImporter(study), f"tree,node,kind,failure_rate ({unit})\nT,A,basic,0.001")
    assert reading.suggested == ["tree", "node", "kind", "failure_rate"]


@pytest.mark.slow
@pytest.mark.parametrize("slug", ["metro-emu", "fao-sil", "flight-safety"])
def test_every_grid_reads_its_export_alike_in_any_language(example, slug):
    study = example(slug)
    kinds = [kind for kind in Grid.__subclasses__() if kind.__module__.startswith("apps.")]
    for kind in kinds:
        for parent in kind.parent_model.objects.filter(study=study)[:1] if kind.parent_model else [None]:
            outcomes = []
            for written, reader in [("en", "en"), ("zh-hant", "en"), ("en", "zh-hant"), ("zh-hant",) * 2]:
                with translation.override(written):
                    content = export(kind(study, parent), "csv").content
                with translation.override(reader):
                    columns, run = imported(kind(study, parent), content, preview=True)
                outcomes.append((columns, len(run.errors), run.added, run.updated, run.unchanged))
            assert outcomes == outcomes[:1] * 4, kind
