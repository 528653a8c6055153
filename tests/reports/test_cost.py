"""The pages that look across a study's steps do no work twice, and none for nothing."""

from collections import Counter

import plotly.graph_objects as go
import pytest

from apps.assets.models import Asset
from apps.faulttrees.resolving import Library
from apps.jobs.kinds import JobKind
from apps.reports.report.contents import chapters
from apps.studies.blocks import Chart, Table
from apps.studies.charts import new_figure, without_figures
from apps.studies.sharing import read_once, sharing_reads
from tests.security.plant import Plant


@pytest.fixture
def plant(owner):
    """A study with a result of every kind."""
    return Plant("sloe", owner, 7_500_000).study


def test_a_page_resolves_each_tree_and_freezes_each_input_once(plant, pages, api, monkeypatch):
    calls = Counter()

    def count(owner, name, key):
        original = getattr(owner, name)

        def counted(*arguments):
            calls[key(*arguments)] += 1
            return original(*arguments)

        monkeypatch.setattr(owner, name, counted)

    count(Library, "resolve", lambda library, tree, document: tree.code)
    count(JobKind, "input_json", lambda kind, subject: (kind.name, subject.pk))
    site, rest = f"/studies/{plant.slug}/", f"/api/v1/studies/{plant.slug}/"
    for client, address in (
        *((pages, site + page) for page in ("", "step-states/", "report/", "report/read/")),
        *((api, rest + document) for document in ("results/", "report/workbook/")),
    ):
        calls.clear()
        assert client.get(address).status_code == 200
        assert set(calls.values()) == {1}, (address, calls)


def test_what_was_shared_is_read_anew_afterwards_and_never_for_another_study(study, other_study):
    def codes(of):
        return list(Asset.objects.filter(study=of).values_list("code", flat=True))

    Asset.objects.create(study=other_study, code="B", name="Bogie")
    with sharing_reads():
        first = read_once(codes, study)
        with sharing_reads():
            assert read_once(codes, study) is first
        assert (first, read_once(codes, other_study)) == ([], ["B"])
    Asset.objects.create(study=study, code="A", name="Axle")
    assert read_once(codes, study) == ["A"]
    with sharing_reads():
        assert read_once(codes, study) == ["A"]


def test_the_report_has_the_same_tables_without_its_figures(plant):
    def tables_and_figures():
        blocks = [block for each in chapters(plant) for section in each.sections for block in section.blocks]
        figures = [each for each in blocks if isinstance(each, Chart) and isinstance(each.figure, go.Figure)]
        return [block for block in blocks if isinstance(block, Table)], len(figures)

    tables, figures = tables_and_figures()
    with without_figures():
        assert tables_and_figures() == (tables, 0)
    assert tables
    assert figures
    assert isinstance(new_figure(), go.Figure)
