"""Typed cells."""

from datetime import date

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from apps.problems import Problem
from apps.tables.engine import BadCells, Column, Options, load_records, load_table, parse_table, parse_value

NUMBER = Column("x", kind="number")
DATE = Column("x", kind="date")
seeded = settings(derandomize=True, deadline=None, database=None)


def column_of(column, text, **options):
    return [
        record["x"] for record in load_records(text.encode(), [column, Column("y", kind="number")], **options)
    ]


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("1,5", 1.5),
        ("0,125", 0.125),
        ("1.234", 1.234),
        ("1,234.5", 1234.5),
        ("1.234.567", 1234567),
        ("1\u202f234,5", 1234.5),
        ("1’234.5", 1234.5),
        ("12,34,567", 1234567),
        ("−3", -3),
        ("+.5", 0.5),
        ("1,234E-05", 1.234e-5),
        ("2.5×10⁻⁶", 2.5e-6),
        ("7 %", 0.07),
        ("１２", 12),
    ],
)
def test_numbers(text, value):
    assert parse_value(NUMBER, text) == value


@pytest.mark.parametrize(
    "cell", ["nan", "inf", "1e999", "1_000", "1,2,3", "12 34", "3 h", "-", "1,234", True, 10**400]
)
def test_what_is_no_clear_number_is_refused(cell):
    with pytest.raises(Problem):
        parse_value(NUMBER, cell)


@seeded
@given(cents=st.integers(-(10**12), 10**12), marks=st.sampled_from([",.", ".,", " ,", " .", "'."]))
def test_grouped_numbers_in_any_convention(cents, marks):
    text = f"{cents / 100:,.2f}".translate(str.maketrans(",.", marks))
    assert parse_value(NUMBER, text) == cents / 100


@seeded
@given(text=st.text("0123456789.,-/: e%^x²٣", max_size=12), column=st.sampled_from([NUMBER, DATE]))
def test_any_text_gives_a_value_or_a_problem(text, column):
    try:
        assert isinstance(parse_value(column, text), float | date) or not text.strip()
    except Problem as problem:
        assert text.split()[0] in str(problem)


def test_other_cells_settle_an_ambiguous_number():
    assert column_of(NUMBER, "x;y\n1.234;2,5\n") == [1234]
    assert column_of(NUMBER, "x;y\n1.234;2.5\n") == [1.234]
    assert column_of(NUMBER, 'x,y\n"1,234",2.5\n') == [1234]
    assert column_of(Column("x", kind="integer"), "x;y\n1.234;2\n") == [1234]


@pytest.mark.parametrize("text", ["x;y\n1.234;2\n", 'x,y\n1.234,"2,5"\n'])
def test_an_unsettled_number_names_both_readings(text):
    with pytest.raises(Problem, match=r"Row 2, column A \(x\): “1.234” could mean 1.234 or 1234"):
        column_of(NUMBER, text)
    assert column_of(NUMBER, text, decimal=",") == [1234]


@seeded
@given(
    day=st.dates(date(1970, 1, 1), date(2069, 1, 1)),
    spelling=st.sampled_from(
        [
            "%Y-%m-%d",
            "%Y/%m/%d 10:30",
            "%Y%m%d",
            "%d.%m.%Y",
            "%d-%b-%y",
            "%A, %B %d, %Y",
            "%Y-%m-%dT23:00:00+08:00",
        ]
    ),
)
def test_date_spellings(day, spelling):
    assert parse_value(DATE, day.strftime(spelling)) == day


def test_day_and_month_are_settled_by_the_column_or_the_user():
    assert column_of(DATE, "x\n01/02/2025\n13/02/2025\n")[0] == date(2025, 2, 1)
    assert column_of(DATE, "x\n01/02/2025\n", date_order="mdy") == [date(2025, 1, 2)]
    assert column_of(DATE, "x\n45658\n2025年1月2日\n") == [date(2025, 1, 1), date(2025, 1, 2)]
    with pytest.raises(Problem, match="2025-02-01 or 2025-01-02"):
        column_of(DATE, "x\n01/02/2025\n")


def test_choices_match_by_value_label_or_other_spelling():
    column = Column("x", kind="choice", choices=[("run_to_failure", "Leave it", "RTF"), "1.5"])
    assert {parse_value(column, text) for text in ("Run-to failure", "leave IT", "rtf")} == {"run_to_failure"}
    with pytest.raises(Problem, match=r"not one of: Leave it, 1\.5"):
        parse_value(column, "15")


def test_a_level_may_have_the_zero_decimals_that_a_spreadsheet_gives_it():
    column = Column("x", kind="choice", choices=[(4, "Critical"), (40, "Worse"), ("II", "Grave", "2")])
    assert [parse_value(column, text) for text in ("4.0", "4,00", "40.0", "2.0")] == [4, 4, 40, "II"]
    for text in ("4.5", "4.000"):
        with pytest.raises(Problem, match="not one of"):
            parse_value(column, text)


def test_every_bad_cell_is_listed():
    columns = [
        Column("a", required=True),
        Column("b", kind="integer", minimum=0),
        Column("c", kind="boolean"),
    ]
    with pytest.raises(BadCells, match="4 errors") as caught:
        load_records(b"Title\n\na,b,c\n,1.5,yes\nx,-1,maybe\n", columns)
    assert [(error.row, error.column) for error in caught.value.errors] == [
        (4, "a"),
        (4, "b"),
        (5, "b"),
        (5, "c"),
    ]


def test_blank_means_as_above_but_not_across_items():
    table = load_table(b"item,function,mode,Zone\nPump,Move,Leaks,A\n,,Seizes,\nFan,,Stops,B\n")
    columns = [Column("item"), Column("function"), Column("mode")]
    parsed = parse_table(table, columns, options=Options(fill_down={"item", "function"}))
    assert [(r["item"], r["function"]) for r in parsed.records] == [
        ("Pump", "Move"),
        ("Pump", "Move"),
        ("Fan", ""),
    ]
    assert [record.extra for record in parsed.records] == [{"Zone": "A"}, {"Zone": ""}, {"Zone": "B"}]


def test_a_list_gives_the_hierarchy_whatever_the_order_of_the_table():
    columns = [Column("item"), Column("mode")]
    records = load_records(b"mode,item\nLeaks,Pump\nSeizes,\n", columns, fill_down=["item", "mode"])
    assert records[1].values == {"item": "Pump", "mode": "Seizes"}


def test_a_given_mapping_replaces_the_automatic_one():
    parsed = parse_table(load_table(b"x,y\n1,2\n"), [NUMBER], {"x": 1})
    assert (parsed.records[0]["x"], parsed.unknown) == (2, {"x": 0})
