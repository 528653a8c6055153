import uuid

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from apps.assets.models import Asset, Function

pytestmark = pytest.mark.urls("tests.grids.sample")


@pytest.fixture
def url(study):
    return f"/api/v1/studies/{study.slug}/assets/"


@pytest.fixture
def pump(study):
    return Asset.objects.create(study=study, code="P1", name="Pump", mtbf=1000, repair_time=8)


@pytest.fixture
def parts(study, pump):
    return f"/api/v1/studies/{study.slug}/x/{pump.pk}/parts/"


@pytest.fixture
def save(api, url):
    def post(*changes, to=url):
        reply = api.post(f"{to}cells/", {"changes": changes})
        assert reply.status_code == 200, reply.json()
        results = reply.json()["results"]
        return results[0] if len(results) == 1 else results

    return post


def stored(asset):
    return Asset.objects.get(pk=asset.pk)


def test_an_edit_is_stored_with_its_author_and_a_new_version(save, pump, owner):
    result = save({"id": pump.pk, "cells": {"mtbf": "2,5e3"}, "seen": {"mtbf": 1000}})
    assert result["written"] == ["mtbf"]
    assert result["row"]["cells"]["mean_life"] == 2500
    assert (stored(pump).mtbf, stored(pump).version) == (2500, 2)
    latest = pump.history.first()
    assert (latest.history_type, latest.history_user, latest.mtbf) == ("~", owner, 2500)


def test_edits_of_different_cells_of_a_row_both_hold(save, pump):
    save({"id": pump.pk, "cells": {"name": "Main pump"}, "seen": {"name": "Pump"}})
    result = save({"id": pump.pk, "cells": {"mtbf": 5}, "seen": {"mtbf": 1000}})
    assert result["conflicts"] == []
    assert (stored(pump).name, stored(pump).mtbf) == ("Main pump", 5)


def test_a_stale_edit_of_a_cell_is_refused_and_gets_the_other_value(save, pump):
    save({"id": pump.pk, "cells": {"name": "Theirs"}, "seen": {"name": "Pump"}})
    result = save(
        {"id": pump.pk, "cells": {"name": "Mine", "quantity": 2}, "seen": {"name": "Pump", "quantity": 1}}
    )
    assert (result["conflicts"], result["written"]) == (["name"], ["quantity"])
    assert result["row"]["cells"]["name"] == stored(pump).name == "Theirs"


def test_making_the_same_edit_as_someone_else_is_no_conflict(save, pump):
    result = save({"id": pump.pk, "cells": {"mtbf": "1000"}, "seen": {"mtbf": 7}})
    assert (result["conflicts"], result["written"], stored(pump).version) == ([], ["mtbf"], 1)


@pytest.mark.parametrize(
    ("name", "typed", "message"),
    [
        ("mtbf", "-1", "above 0"),
        ("mtbf", "NaN", "not a number"),
        ("mtbf", "1e999", "finite"),
        ("mtbf", "1e-300", "too large or too small"),
        ("mtbf", "1,234", "could mean"),
        ("quantity", "1.5", "whole number"),
        ("quantity", 10**30, "too large"),
        ("name", "", "required"),
        ("name", "x" * 201, "200 characters"),
        ("name", "a\x00b", "null character"),
        ("kind", "gadget", "System, Subsystem, Component"),
        ("parent", "nowhere", "no asset “nowhere”"),
        ("parent", "P1", "under itself"),
        ("mean_life", 4, "cannot be edited"),
    ],
)
def test_a_bad_cell_is_named_and_does_not_hold_back_a_good_one(save, pump, name, typed, message):
    result = save({"id": pump.pk, "cells": {name: typed, "lead_time": 3}})
    assert list(result["errors"]) == [name]
    assert message in result["errors"][name]
    assert result["written"] == ["lead_time"]
    assert (stored(pump).lead_time, stored(pump).mtbf, stored(pump).name) == (3, 1000, "Pump")


def test_fields_without_a_column_cannot_be_written(save, pump, study, other_study):
    result = save({"id": pump.pk, "cells": {"study": other_study.pk, "version": 9}})
    assert result["written"] == []
    assert (stored(pump).study, stored(pump).version) == (study, 1)


def test_cells_that_need_each_other_wait_and_are_saved_together(save, pump):
    waiting = save({"id": pump.pk, "cells": {"distribution": "Weibull", "name": "Worn"}})
    assert (waiting["written"], set(waiting["errors"])) == (["name"], {"scale", "shape"})
    done = save({"id": pump.pk, "cells": {"distribution": "Weibull", "scale": 100, "shape": 2}})
    assert done["row"]["cells"]["mean_life"] == pytest.approx(88.6226925)
    assert "Not used" in done["row"]["warnings"]["mtbf"]


def test_new_rows_may_name_each_other_and_must_not_repeat_a_code(save, pump):
    results = save(
        {"cells": {"code": "B", "name": "Bearing", "parent": "M"}},
        {"cells": {"code": "M", "name": "Motor", "parent": "pump"}},
        {"cells": {"code": "M", "name": "Again"}},
    )
    assert Asset.objects.get(code="B").parent.parent == pump
    assert results[2]["errors"] == {"code": "Another asset already has this code."}
    assert Asset.objects.count() == 3


def test_two_edits_in_one_request_cannot_make_a_loop(save, pump, study):
    motor = Asset.objects.create(study=study, code="M", name="Motor")
    results = save(
        {"id": pump.pk, "cells": {"parent": motor.pk}}, {"id": motor.pk, "cells": {"parent": pump.pk}}
    )
    assert "parent" in results[1]["errors"]
    assert (stored(pump).parent, stored(motor).parent) == (motor, None)


def test_a_request_sent_twice_adds_its_row_once(save):
    change = {"uid": uuid.uuid4().hex, "cells": {"name": "Valve"}}
    assert save(change)["row"]["id"] == save(change)["row"]["id"] == Asset.objects.get().pk


def test_two_new_rows_cannot_share_a_uid(save):
    uid = uuid.uuid4().hex
    save({"uid": uid, "cells": {"name": "Valve"}}, {"uid": uid, "cells": {"name": "Pipe"}})
    assert len({asset.uid for asset in Asset.objects.all()}) == 2


def test_another_studys_records_can_be_neither_changed_nor_pointed_to(api, url, save, pump, other_study):
    secret = Asset.objects.create(study=other_study, code="S", name="Secret")
    assert save({"id": secret.pk, "cells": {"name": "Mine"}})["gone"]
    for reference in (secret.pk, "S"):
        assert "parent" in save({"id": pump.pk, "cells": {"parent": reference}})["errors"]
    assert api.post(f"{url}delete-rows/", {"ids": [secret.pk]}).json()["deleted"] == 0
    assert "Secret" not in api.get(f"{url}grid/").content.decode()
    assert api.get(url.replace("assets/", f"x/{secret.pk}/parts/grid/")).status_code == 404
    assert stored(secret).name == "Secret"


def test_a_viewer_reads_and_exports_and_an_outsider_finds_nothing(api_as, viewer, outsider, url, pump):
    for route in ("grid/", "export/csv/"):
        assert b"Pump" in api_as(viewer).get(url + route).content
        assert api_as(outsider).get(url + route).status_code == 404
    writes = {
        "cells/": {"changes": [{"id": pump.pk, "cells": {"name": "x"}}]},
        "delete-rows/": {"ids": [pump.pk]},
        "own-columns/": {"new": "x"},
        "import/": {"text": "code,name\nP1,x"},
    }
    for route, body in writes.items():
        assert api_as(viewer).post(url + route, body).status_code == 403
        assert api_as(outsider).post(url + route, body).status_code == 404
    assert stored(pump).version == 1


def test_a_link_applies_until_a_typed_value_overrides_it(save, parts):
    row = save({"cells": {"code": "a", "name": "Seal"}}, to=parts)["row"]
    assert (row["linked"], row["cells"]) == ({"repair_time": 8}, {"code": "a", "name": "Seal", "letters": 4})
    row = save({"id": row["id"], "cells": {"repair_time": "2"}}, to=parts)["row"]
    assert (row["linked"]["repair_time"], row["cells"]["repair_time"]) == (8, 2)


def test_rows_are_inserted_above_a_chosen_row(api, save, parts):
    def new(code, **place):
        return {"cells": {"code": code, "name": code}, **place}

    a, d = (result["row"]["id"] for result in save(new("b"), new("e"), to=parts))
    save(new("c", before=d), new("d", before=d), new("f"), new("a", before=a), to=parts)
    assert [row["cells"]["code"] for row in api.get(f"{parts}grid/").json()["rows"]] == list("abcdef")


def test_a_locked_grid_refuses_every_change(api, parts, pump):
    Asset.objects.update(cost_significant=True)
    for route, body in {
        "cells/": {"changes": []},
        "delete-rows/": {"ids": []},
        "import/": {"text": "code\na"},
    }.items():
        assert api.post(parts + route, body).json() == {"detail": "This is approved."}


def test_own_columns_are_added_filled_renamed_and_deleted(api, url, save, pump):
    def own_labels():
        return [column["label"] for column in api.get(f"{url}grid/").json()["columns"] if column["own"]]

    api.post(f"{url}own-columns/", {"new": "Maker"})
    assert own_labels() == ["Maker"]
    save({"id": pump.pk, "cells": {"own:Maker": "=KSB"}, "seen": {"own:Maker": None}})
    assert "already" in api.post(f"{url}own-columns/", {"old": "Maker", "new": "name"}).json()["detail"]
    api.post(f"{url}own-columns/", {"old": "Maker", "new": "Supplier"})
    assert stored(pump).own_values == {"Supplier": "=KSB"}
    api.post(f"{url}own-columns/", {"old": "Supplier"})
    assert own_labels() == []


def test_deleting_says_what_uses_a_row_and_asks_about_what_goes_with_it(api, url, pump, study):
    seal = Asset.objects.create(study=study, parent=pump, code="S", name="Seal")
    Function.objects.create(study=study, asset=pump, description="Lift water")
    refused = api.post(f"{url}delete-rows/", {"ids": [pump.pk]})
    assert refused.status_code == 409
    assert "asset “Seal”" in refused.json()["detail"]
    both = {"ids": [pump.pk, seal.pk]}
    assert "functions (1)" in api.post(f"{url}delete-rows/", both).json()["question"]
    assert Asset.objects.count() == 2
    api.post(f"{url}delete-rows/", {**both, "confirmed": True})
    assert not Asset.objects.exists()


@pytest.mark.parametrize("table", ["assets", "functions", "functional-failures"])
def test_loading_and_exporting_take_no_query_for_each_row(api, study, table):
    base = f"/api/v1/studies/{study.slug}/"
    counts = []
    for size in (2, 20):
        Function.objects.all().delete()
        lines = "".join(f"\na{n},a{n},{f'a{n - 1}' if n else ''}" for n in range(size))
        api.post(f"{base}assets/import/", {"text": f"code,name,parent{lines}"})
        lines = "".join(f"\n{n},a{n},Run,Stops" for n in range(size))
        assert api.post(
            f"{base}functional-failures/import/", {"text": f"item,asset,function,failure{lines}"}
        ).json()["stored"]
        with CaptureQueriesContext(connection) as queries:
            rows = api.get(f"{base}{table}/grid/").json()["rows"]
            api.get(f"{base}{table}/export/csv/")
            changes = [{"id": row["id"], "cells": {"description": f"Text {size}"}} for row in rows]
            api.post(f"{base}{table}/cells/", {"changes": changes})
        assert len(rows) == size
        counts.append(len(queries))
    assert counts[0] == counts[1]
