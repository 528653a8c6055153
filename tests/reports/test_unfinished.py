"""A study is read, copied and archived at any moment, not only once it is complete."""

import io
from datetime import date

import pytest
from django.urls import reverse

from apps.assets.models import Asset, Function, FunctionalFailure
from apps.faulttrees.models import FaultTree
from apps.fmeca.models import FailureMode, Worksheet
from apps.lifedata.models import DataSet, LifeRecord
from apps.petrinets.models import PetriNet
from apps.plans.models import Check, Plan
from apps.questionnaires.creating import create_survey
from apps.questionnaires.models import Item
from apps.questionnaires.presets import Preset
from apps.reports import archive
from apps.reports.restoring import copy_study
from apps.reports.snapshot import take_snapshot
from apps.strategies.models import Strategy
from apps.studies.registry import steps


@pytest.fixture
def unfinished(study):
    """Every step begun, in Chinese, and none fit to compute."""

    def add(model, **fields):
        return model.objects.create(study=study, **fields)

    study.name = "抽水站"
    study.save()
    pump = add(Asset, code="泵", name="水泵")
    function = add(Function, asset=pump, description="水泵送水")
    failure = add(FunctionalFailure, function=function, code="1", description="水泵不出水")
    for preset in Preset:
        create_survey(
            study, f"水泵 {preset}", preset, [Item(code="1", text="水泵漏水", functional_failure=failure)]
        )
    tree = add(FaultTree, code="T", name="水泵故障", mission_time=100, functional_failure=failure)
    worksheet = add(Worksheet, name="水泵")
    add(FailureMode, worksheet=worksheet, tree=tree)
    add(FailureMode, worksheet=worksheet, tree=tree, linked_asset=pump, linked_failure=failure)
    add(Strategy, name="水泵現況", component=pump, horizon=1000)
    add(PetriNet, name="水泵")
    add(Check, name="每月", interval=730)
    add(Plan, name="水泵計畫")
    # Valid when it was entered, but the date up to which the records run has since been cleared.
    data_set = add(DataSet, name="水泵紀錄", component=pump)
    add(LifeRecord, data_set=data_set, outcome="suspension", installed=date(2024, 1, 1))
    return study


def test_every_page_of_the_story_opens(unfinished, pages, api):
    modes, asset = [mode.pk for mode in FailureMode.objects.all()], Asset.objects.get().pk
    search = "search/?q=水泵"
    reasons = [f"assets/{asset}/reasons/", *(f"failure-modes/{mode}/reasons/" for mode in modes)]
    for page in (
        "",
        "reasons/",
        search,
        f"reasons/components/{asset}/",
        *(f"reasons/modes/{mode}/" for mode in modes),
    ):
        assert pages.get(f"/studies/{unfinished.slug}/{page}").status_code == 200, page
    for route in ("overview/", "results/", "report/", "report/workbook/", search, *reasons):
        assert api.get(f"/api/v1/studies/{unfinished.slug}/{route}").status_code == 200, route


def test_it_is_copied_and_archived_whole(unfinished, owner):
    imported = archive.import_archive(io.BytesIO(archive.write_archive(unfinished)), owner)
    copied = copy_study(unfinished, owner, unfinished.name)
    assert take_snapshot(imported) == take_snapshot(copied) == take_snapshot(unfinished)


@pytest.mark.parametrize(
    ("step", "advice"),
    [
        ("questionnaires", "Begin with a screening"),
        ("fault_trees", "draw a new tree"),
        ("fmeca", "Make one"),
        ("strategies", "sweep a grid"),
        ("plans", "start a new plan"),
    ],
)
def test_an_empty_step_tells_only_an_editor_what_to_add(step, advice, study, pages, pages_as, viewer):
    address = reverse(next(each.url_name for each in steps() if each.key == step), args=[study.slug])
    assert advice in pages.get(address, follow=True).text
    seen = pages_as(viewer).get(address, follow=True).text
    assert 'class="empty"' in seen
    assert advice not in seen
