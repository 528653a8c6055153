"""Cells and headers with two meanings give the right value, an error or a warning."""

import pytest

from apps.problems import Problem
from apps.tables.engine import Column, load_parsed, parse_value, write_csv

COST = Column("cost", kind="number", measure="money")
LIFE = Column("life", kind="number", measure="time", units=["h"])
RATE = Column("failure rate", kind="number", measure="rate", aliases=["rate"], vague_aliases=["rate"])
COUNT = Column("count", kind="integer")
COLUMNS = [Column("name"), COST, LIFE, RATE, COUNT, Column("shape", kind="number")]


def read(text, name, **options):
    parsed = load_parsed(text.encode(), COLUMNS, **options)
    return parsed.records[0][name], " ".join(map(str, parsed.warnings))


@pytest.mark.parametrize("separator", ",\t;")
def test_money_with_three_digits_after_a_lone_point_is_refused_until_the_mark_is_chosen(separator):
    text = f"name{separator}cost\nPump{separator}1.200"
    with pytest.raises(Problem, match=r"“1.200” could mean 1.2 or 1200"):
        read(text, "cost")
    assert [read(text, "cost", decimal=mark) for mark in ".,"] == [(1.2, ""), (1200, "")]


def test_the_columns_own_cells_settle_money_without_a_word():
    assert read("name\tcost\nPump\t1.200\nFan\t9,50", "cost") == (1200, "")
    assert read("name\tcost\nPump\t1.200\nFan\t9.50", "cost") == (1.2, "")


@pytest.mark.parametrize(
    ("text", "name", "value", "large"),
    [
        ("name,life\nPump,8.760", "life", 8.76, 8760),
        ("name,count\nPump,2.000", "count", 2, 2000),
        ("shape,life\n2.5,1.200", "life", 1.2, 1200),
        ("shape;life\n2,5;1,200", "life", 1.2, 1200),
    ],
)
def test_thousands_that_may_have_been_lost_are_pointed_out(text, name, value, large):
    found, warning = read(text, name)
    assert found == value
    assert f"If it means {large}, choose the decimal mark" in warning


@pytest.mark.parametrize(
    ("shape", "small", "large"), [("2.5", "18.500", "18,500"), ("2,5", "18,500", "18.500")]
)
def test_another_column_never_makes_three_decimals_of_money(shape, small, large):
    assert read(f"shape;cost\n{shape};{large}", "cost") == (18500, "")
    with pytest.raises(Problem, match=r"could mean 18\.5 or 18500"):
        read(f"shape;cost\n{shape};{small}", "cost")


def test_a_number_that_never_runs_into_thousands_gets_no_warning():
    assert read("name,shape\nPump,2.125", "shape") == (2.125, "")


def test_a_lone_cell_of_money_or_a_count_is_not_guessed():
    for column, text in ((COST, "1.200"), (COUNT, "1.000")):
        with pytest.raises(Problem, match="could mean"):
            parse_value(column, text)
    assert parse_value(COUNT, "1.700") == 1700
    assert [parse_value(COST, text) for text in ("1.2000", "1,2000", "1200")] == [1.2, 1.2, 1200]


def test_an_exported_amount_with_three_decimals_imports_unchanged():
    parsed = load_parsed(write_csv(["name", "cost", "life"], [["Pin", 1.234, 8.765]]), COLUMNS)
    assert (parsed.records[0]["cost"], parsed.records[0]["life"], parsed.warnings) == (1.234, 8.765, [])


@pytest.mark.parametrize("name", ["cost", "life"])
def test_a_percentage_is_no_amount(name):
    with pytest.raises(Problem, match="“5%” is a percentage"):
        read(f"name,{name}\nPump,5%", name)


def test_a_vague_header_is_read_with_a_warning():
    value, warning = read("name,Rate\nPump,0.5", "failure rate")
    assert value == 0.5
    assert "“Rate” is read as “failure rate”" in warning
    assert read("name,Failure rate\nPump,0.5", "failure rate") == (0.5, "")


def test_a_header_with_a_currency_sign_is_no_rate():
    assert read("name,Rate €\nPump,45", "failure rate") == (None, "")


@pytest.mark.parametrize(
    "header",
    ["Life days", "Life in years", "life_months", "Shape %", "Failure rate/yr", "Failure rate (10-6)"],
)
def test_another_unit_stops_the_reading_with_or_without_brackets(header):
    with pytest.raises(Problem, match="may not be in the unit"):
        read(f"name,{header}\nPump,5", "life")


@pytest.mark.parametrize("header", ["Life hours", "Life in h", "life_hrs", "Life (hours)"])
def test_our_own_unit_may_follow_the_header(header):
    assert read(f"name,{header}\nPump,5", "life") == (5, "")


def test_a_choice_may_end_in_a_full_stop():
    assert parse_value(Column("x", kind="choice", choices=["failed"]), "Failed.") == "failed"


@pytest.mark.parametrize("header", ["Failure rat", "Faliure rate", "Failure rates (1/h)", "failure_ratte"])
def test_a_misspelt_header_is_pointed_out_and_not_read(header):
    value, warning = read(f"name,{header}\nPump,0.5", "failure rate")
    assert value is None
    assert f"“{header}” is not read as “failure rate”" in warning


@pytest.mark.parametrize(
    "headers", ["Failure rate,Failure date", "Failure rate 2,Coat", "Site,Shape % (new)"]
)
def test_other_unknown_headers_get_no_warning(headers):
    assert read(f"name,{headers}\nPump,1,2", "name") == ("Pump", "")


def test_a_currency_sign_is_named_as_the_cause():
    with pytest.raises(Problem, match="“€900” has a currency sign"):
        read("name,cost\nPump,€900", "cost")
