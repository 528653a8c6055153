"""Encodings, separators and headers of text files."""

import pytest

from apps.problems import Problem
from apps.tables.engine import (
    MAX_ROWS,
    MAX_UPLOAD_BYTES,
    Column,
    find_table,
    load_records,
    load_table,
    map_columns,
    read_text,
    read_workbook,
)
from tests.files import public

COLUMNS = [
    Column("name", "Name", aliases=["Part"], required=True),
    Column("interval", "Interval", kind="number", units=["h"]),
]


def values(text, **options):
    data = text.encode() if isinstance(text, str) else text
    return [(record["name"], record["interval"]) for record in load_records(data, COLUMNS, **options)]


@pytest.mark.parametrize(
    ("encoding", "name"),
    [
        *[
            (encoding, "Tür 車門")
            for encoding in ("utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32")
        ],
        ("cp1252", "Öl über 80 °C"),
        ("cp1252", "Défaut d’étanchéité à l’arrêt"),
        ("cp1252", "5 µm"),
        ("big5", "車門無法關閉"),
        ("big5", "聯結器"),
        ("gb18030", "车门无法关闭，列车不能运行"),
        ("cp932", "ドアが閉まらない"),
        ("cp1251", "Отказ насоса"),
    ],
)
def test_encodings_are_recognised(encoding, name):
    assert values(f"name,interval\n{name},3\n".encode(encoding)) == [(name, 3)]


def test_an_encoding_that_cannot_be_told_is_asked_for():
    data = "name,interval\nΒλάβη αντλίας ψύξης,3\n".encode("cp737")
    with pytest.raises(Problem, match="Choose the encoding"):
        values(data)
    assert values(data, encoding="cp737") == [("Βλάβη αντλίας ψύξης", 3)]


@pytest.mark.parametrize("name", ["军痪刊氦" * 20, "扮吉归车 é", "扮吉归车 5 μm"])
def test_text_that_is_everyday_in_both_gbk_and_big5_is_not_guessed_at(name):
    data = f"name,interval\n{name},3\n".encode("gbk")
    with pytest.raises(Problem, match="Choose the encoding"):
        values(data)
    assert values(data, encoding="gb18030") == [(name, 3)]


def test_a_damaged_line_of_utf8_is_named():
    with pytest.raises(Problem, match="Line 3"):
        values("name\n車門車門\n".encode() + b"\xff\n")


@pytest.mark.parametrize(
    "text",
    [
        'name,interval\r\n"Pump, main",1.5\r\n',
        "name;interval\rPump, main;1,5\r",
        "name\tinterval\nPump, main\t1,5",
        "sep=|\nname|interval\nPump, main|1.5\n",
        'Pumps, as of May\n\n,,\n  PART ,Interval (hours),\n\n"Pump, main", 1.5 ,\n,,\n',
        '# exported today\nname, interval\n"Pump, main", "1.5"\nname, interval\n# end\n\x1a',
        ";;\n;Pumps;\n;interval;name\n;1,5;Pump, main\n",
    ],
)
def test_the_same_table_however_it_was_saved(text):
    assert values(text) == [("Pump, main", 1.5)]


def test_rows_are_numbered_as_a_spreadsheet_would():
    sheet = read_text('a\tb\r\n\r\n"two\r\nlines"\t5" pipe\r\nlast\t\r\n')
    assert sheet.rows == ((1, ("a", "b")), (3, ("two\r\nlines", '5" pipe')), (4, ("last", "")))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('name,interval\nFan,1\n"Pump,2\nValve,3\n', "Row 3 opens a quotation mark"),
        ("name,interval\nPump,1,5\n", "Row 2: There are more cells"),
        ("name,interval,Interval\nPump,1,5\n", "B and C are both headed"),
        ("name,Interval (days)\nPump,1\n", "Interval \\(days\\)"),
        ("thing,interval\nPump,1\n", "no column “Name”.*thing, interval"),
        ("name,interval\n", "no rows"),
        (" \n\n", "no data"),
        ("<html><table>", "web page"),
        (b"\x00\x00\x00\x01\x02", "not a table"),
    ],
)
def test_a_fault_is_named(text, message):
    with pytest.raises(Problem, match=message):
        values(text)


def test_a_header_on_two_rows_maps_by_both():
    sheet = read_text("Mode,Before,,After,\n,S,O,S,O\nLeak,9,5,9,2\n")
    columns = [Column("mode"), Column("s"), Column("o"), Column("o_after")]
    table = find_table(sheet, columns)
    assert table.titles == ("Mode", "Before: S", "Before: O", "After: S", "After: O")
    assert map_columns(table, columns) == {"mode": 0, "s": 1, "o": 2, "o_after": 4}
    assert find_table(sheet).titles == table.titles


def test_the_header_can_be_chosen_or_absent():
    sheet = read_text("a,b\nc,d\n1,2\n")
    assert find_table(sheet, header_row=2).headers == ("c", "d")
    assert find_table(sheet, header_row=2, header_rows=2).groups == ("a", "b")
    assert len(find_table(sheet, header_row=0).rows) == 3


def test_public_survey_with_two_header_rows():
    table = load_table(public("survey/two_row_header_german.csv"))
    # Five of its 45 responses are wholly blank.
    assert (len(table.rows), len(table.headers), table.headers[0]) == (40, 6, "Communication")
    assert table.groups[0] == table.groups[3] != table.groups[4]


def test_limits():
    with pytest.raises(Problem, match="20 MB"):
        read_workbook(b"a" * (MAX_UPLOAD_BYTES + 1))
    with pytest.raises(Problem, match="200,000 rows"):
        load_table(b"a\n" + b"1\n" * (MAX_ROWS + 1))
    with pytest.raises(Problem, match="2,000 columns"):
        load_table(b"a," * 3000)


def test_a_last_row_of_totals_is_skipped_only_if_it_adds_up():
    assert values("name;interval\nPump;1,5\nFan;2\nTotal;3,5\n") == [("Pump", 1.5), ("Fan", 2)]
    assert values("name,interval\nShell,1\nEsso,2\nTotal,4\n")[-1] == ("Total", 4)


def test_a_last_row_called_total_stays_unless_its_own_number_is_the_sum():
    rows = "name,count\na,3\nb,4\nc,7\nTotal,"
    assert [len(load_table(text.encode()).rows) for text in (rows, rows + "14")] == [4, 3]
