"""A hierarchy that only the rows' groups show."""

import io

import openpyxl
import pytest
import xlwt

from tests.assets.test_indented_workbooks import NAMES, cell, ods_of
from tests.assets.test_messy_lists import STATION, tree

FOLLOWS = "The hierarchy follows the grouped rows."


def xlsx(rows, header=("Name", "Qty")):
    workbook, content = openpyxl.Workbook(), io.BytesIO()
    sheet = workbook.active
    sheet.append(header)
    for number, (level, cells) in enumerate(rows, 2):
        sheet.append((cells, 1) if isinstance(cells, str) else cells)
        sheet.row_dimensions.group(number, outline_level=level, hidden=level > 1)
    workbook.save(content)
    return content.getvalue()


def xls(rows):
    workbook, content = xlwt.Workbook(), io.BytesIO()
    sheet = workbook.add_sheet("List")
    for number, (level, name) in enumerate([(0, "Name"), *rows]):
        sheet.write(number, 0, name)
        sheet.write(number, 1, 1 if number else "Qty")
        sheet.row(number).level = level
    workbook.save(content)
    return content.getvalue()


def ods(rows):
    body, depth = "", 0
    for level, name in [(0, "Name"), *rows]:
        body += "<table:table-row-group>" * (level - depth) + "</table:table-row-group>" * (depth - level)
        body += f"<table:table-row>{cell(name)}{cell('Qty' if name == 'Name' else 1)}</table:table-row>"
        depth = level
    empty = '<table:table-row table:number-rows-repeated="1048000"><table:table-cell/></table:table-row>'
    return ods_of(body + empty + "</table:table-row-group>" * depth)


@pytest.mark.parametrize("save", [xlsx, xls, ods])
def test_groups_under_their_parents_are_the_hierarchy(upload, save):
    assert upload(save(NAMES))["notes"] == [FOLLOWS]
    assert tree() == STATION


@pytest.mark.parametrize("save", [xlsx, xls, ods])
def test_a_parent_may_close_its_group(upload, save):
    assert upload(save([(2, "Motor"), (1, "Pump"), (1, "Valve"), (0, "Station")]))["notes"] == [FOLLOWS]
    assert tree() == "Station .Pump ..Motor .Valve"


@pytest.mark.parametrize(
    ("hierarchy", "expected"),
    [("groups_under", "Pump .Motor Fan"), ("groups_over", "Pump Fan .Motor"), ("none", "Pump Motor Fan")],
)
def test_a_group_between_two_rows_is_not_guessed(upload, hierarchy, expected):
    content = xlsx([(0, "Pump"), (1, "Motor"), (0, "Fan")])
    (warning,) = upload(content, preview=True)["notes"]
    assert "Some rows are grouped" in warning
    reply = upload(content, options=f'{{"hierarchy": "{hierarchy}"}}')
    assert reply["notes"] == ([] if hierarchy == "none" else [FOLLOWS])
    assert tree() == expected


def test_a_list_that_is_one_group_is_flat(upload):
    assert upload(xlsx([(1, "Pump"), (1, "Fan")]))["notes"] == []
    assert tree() == "Pump Fan"


def test_a_column_of_parents_comes_before_the_groups(upload):
    upload(xlsx([(0, ["Motor", "Pump"]), (1, ["Pump"])], ["Name", "Parent"]))
    assert tree() == "Pump .Motor"


def test_groups_go_deeper_than_their_headings(upload):
    rows = [(0, ["Wet well"]), (1, ["A", "Pump", 1]), (2, ["B", "Motor", 1])]
    upload(xlsx(rows, ["Tag", "Name", "Qty"]))
    assert tree() == "Wet well .Pump ..Motor"


def test_headings_hold_where_only_some_sections_are_grouped(upload):
    rows = [(0, ["Inlet"]), (0, ["A", "Screen", 1]), (0, ["Outlet"]), (1, ["B", "Valve", 1])]
    upload(xlsx(rows, ["Tag", "Name", "Qty"]))
    assert tree() == "Inlet .Screen Outlet .Valve"
