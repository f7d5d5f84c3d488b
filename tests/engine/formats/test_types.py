from math import inf

import pytest


@pytest.mark.parametrize(
    ("cells", "kind", "values", "note"),
    [
        (["1", "-2", "+3", "0", ""], "integer", [1, -2, 3, 0, None], ""),
        (["1.0", "2.0"], "real", [1, 2], ""),
        (["1e3", ".5", "5."], "real", [1000, 0.5, 5], ""),
        (["0.123456789012345678901"], "real", [0.12345678901234568], ""),
        (["NaN", "inf", "-Infinity", "1.5"], "real", [None, inf, -inf, 1.5], ""),
        (["1.#INF", "-1.#IND", "∞", "1.5"], "real", [inf, None, inf, 1.5], "'-1.#IND'"),
        (["1", "N/A", "#DIV/0!", "-", "NULL"], "integer", [1, *[None] * 4], "4 cells as missing"),
        (["1.0D+03", "2.5d-1", "3.0D2"], "real", [1000, 0.25, 300], "Fortran"),
        (["1,234.5", "12"], "real", [1234.5, 12], "read thousands"),
        (["1.234,5", "12"], "real", [1234.5, 12], "read thousands"),
        (["1 234,5", "1\u00a0000"], "real", [1234.5, 1000], "decimal commas"),
        (["1'234'567"], "integer", [1234567], "thousands"),
        (["1,234", "12"], "integer", [1234, 12], "guessed thousands"),
        (["0,234", "1,234"], "real", [0.234, 1.234], "read decimal commas"),
        (["−1.5", "2"], "real", [-1.5, 2], ""),
        (["(1.5)", "2", "3-"], "real", [-1.5, 2, -3], "negative"),
        (["$1,200.50", "-$3"], "real", [1200.5, -3], "'$'"),
        (["12%", "7.5 %"], "real", [12, 7.5], "'%'"),
        ([*map(str, range(10)), "failed"], "integer", [*range(10), None], "'failed'"),
        (["", ""], "real", [None, None], ""),
    ],
)
def test_numbers(column, cells, kind, values, note):
    found = column(*cells)
    assert found[:2] == (kind, values)
    assert note in found[2] if note else not found[2]


def test_the_other_columns_settle_an_ambiguous_mark(read):
    assert read("a;b\n1.234;0,5\n").columns == {"a": [1234], "b": [0.5]}
    assert read("a;b\n1,234;0.5\n").columns == {"a": [1234], "b": [0.5]}
    assert read("a;b\n1.234;5\n").columns == {"a": [1.234], "b": [5]}
    found = read("a;b\n1,234;5\n")
    assert (found.columns["a"], "guessed decimal commas" in found.notes) == ([1.234], True)


@pytest.mark.parametrize(
    ("cells", "note"),
    [
        (["007", "12"], "leading zeros"),
        (["12345678901234567", "1"], "more digits"),
        (["9007199254740993"], "more digits"),
        (["123456789012345678901234567890", "N/A"], "more digits"),
        (["19751736_1", "19751736_2"], ""),
        (["0x1F", "0x20"], ""),
        (["1D5", "2D7"], ""),
        (["1.2.10", "1.2.11"], ""),
        (["18:02.5", "22:59.7"], ""),
        (["1", "2", "auto"], "'auto' is not a number"),
        ([*map(str, range(20)), "1O"], "'1O' is not a number"),
        ([*map(str, range(20)), "\uff13"], "is not a number"),
        (["1,5", "2.5", "3.5"], "'1,5' is not a number"),
        (["none", "NA"], ""),
        (["al", "NA", "None"], ""),
        (["True", "False"], ""),
        (["2005-02-30", "2005-03-01"], "not all dates"),
        (["13/01/2005", "01/13/2005"], "not all dates"),
    ],
)
def test_what_is_not_a_number_or_a_date_stays_as_written(column, cells, note):
    kind, values, notes = column(*cells)
    assert kind in ("text", "category")
    assert values == cells
    assert note in notes if note else not notes


@pytest.mark.parametrize(
    ("usual", "late", "kind", "value"),
    [
        ("1", "2.5", "real", 2.5),
        ("1", "007", "text", "007"),
        ("1", "0x1F", "category", "0x1F"),
        ("1", "12345678901234567", "text", "12345678901234567"),
        ("1.5", "N/A", "real", None),
        ("1.5", "1,234.5", "real", 1234.5),
        ("", "al", "category", "al"),
    ],
)
def test_the_whole_column_decides_its_kind(column, usual, late, kind, value):
    found, values, _ = column(*[usual] * 1000, late)
    assert (found, len(values), values[-1]) == (kind, 1001, value)


def test_words_that_repeat_are_a_category_and_names_are_text(read):
    found = read(
        "a,b\n" + "".join(f"{'ti' if k % 2 else 'Al'},part {k}\n" for k in range(40, 0, -1))
    )
    assert found.kinds == ["category", "text"]
    assert found.table.variable("a").levels == ("Al", "ti")


@pytest.mark.parametrize(
    ("cell", "moment"),
    [
        ("2005-08-25", "2005-08-25"),
        ("2005-08-25T14:30:05.25", "2005-08-25 14:30:05.250000"),
        ("2005-08-25 14:30", "2005-08-25 14:30:00"),
        ("2005-08-25T14:30:00Z", "2005-08-25 14:30:00"),
        ("2005-08-25T14:30:00-03:30", "2005-08-25 18:00:00"),
        ("2400-02-29", "2400-02-29"),
        ("1969-12-31 23:59:59.5", "1969-12-31 23:59:59.500000"),
        ("2005/8/25", "2005-08-25"),
        ("2005-Aug-25 00:00", "2005-08-25"),
        ("2005年8月25日", "2005-08-25"),
        ("8/25/2005 2:30 PM", "2005-08-25 14:30:00"),
        ("8/25/2005 12:30 AM", "2005-08-25 00:30:00"),
        ("25/08/2005", "2005-08-25"),
        ("25.8.2005", "2005-08-25"),
        ("25.08.05", "2005-08-25"),
        ("25-Aug-98", "1998-08-25"),
        ("25 Aug 2005 11:59:28.000", "2005-08-25 11:59:28"),
        ("August 25, 2005", "2005-08-25"),
    ],
)
def test_dates(column, cell, moment):
    assert column("", cell)[:2] == ("date", [None, moment])
    assert column("N/A", cell)[:2] == ("date", [None, moment])


def test_the_order_of_day_and_month_is_settled_or_said_to_be_a_guess(column):
    _, dates, notes = column("01/02/2005", "13/02/2005")
    assert (dates, "guessed" in notes) == (["2005-02-01", "2005-02-13"], False)
    _, dates, notes = column("01/02/2005", "03/02/2005")
    assert (dates, "guessed" in notes) == (["2005-01-02", "2005-03-02"], True)
