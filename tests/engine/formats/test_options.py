import gzip
from concurrent.futures import CancelledError

import pandas as pd
import pytest

from tradespace import Study, TradespaceError
from tradespace.engine.formats import limits, read_table
from tradespace.engine.formats.options import OptionsError


@pytest.mark.parametrize(
    ("text", "options", "columns"),
    [
        ("a\tb\n1,234\t5\n", {"decimal": "comma"}, {"a": [1.234], "b": [5]}),
        ("a;b\n1,234;5\n", {"decimal": "."}, {"a": [1234], "b": [5]}),
        ("a;b\n1.234;5\n", {"decimal": ","}, {"a": [1234], "b": [5]}),
        ("t\n01/02/2005\n", {"day_first": True}, {"t": ["2005-02-01"]}),
        ("t\n01/02/2005\n", {"day_first": False}, {"t": ["2005-01-02"]}),
        ("0,1\n1.5,2.5\n", {"header": 0}, {"column_1": [0, 1.5], "column_2": [1, 2.5]}),
        ("0,1\n1.5,2.5\n", {"header": 1}, {"0": [1.5], "1": [2.5]}),
        ("a,b;c\nd,e;f\n", {"separator": "comma"}, {"a": ["d"], "b;c": ["e;f"]}),
        ("娥棱氮诀,y\n1,2\n".encode("gbk"), {"encoding": "gbk"}, {"娥棱氮诀": [1], "y": [2]}),
        ("βάρος,y\n1,2\n".encode("cp1253"), {"encoding": "cp1253"}, {"βάρος": [1], "y": [2]}),
    ],
)
def test_an_ambiguous_file_names_the_option_that_settles_it(read, text, options, columns):
    guessed, settled = read(text), read(text, **options)
    assert guessed.doubts == list(options)
    assert f"The option '{guessed.doubts[0]}' settles it" in guessed.notes
    assert (settled.columns, settled.doubts) == (columns, [])


@pytest.mark.parametrize(
    "text",
    [
        'a,b\n"1,234",0.5\n',
        "a;b\n1.234;0.5\n",
        "t\n01/01/2005\n",
        "t\n01/02/2005\n13/02/2005\n",
        "1 2\n3 4\n",
        "a,b\nal,red\n",
        "größe,y\n1,2\n".encode("cp1252"),
        "コイル半径,質量\n1,2\n".encode("cp932"),
    ],
)
def test_an_ordinary_file_raises_no_doubt(read, text):
    assert read(text).doubts == []


@pytest.mark.parametrize(
    ("text", "options", "columns"),
    [
        ("a:b\n1:2\n", {"separator": ":"}, {"a": [1], "b": [2]}),
        ("a,b\n1,2\n", {"separator": "none"}, {"a,b": [1.2]}),
        ("a,b,c\n1,2,3\nx,y\n4,5\n", {"header": 3}, {"x": [4], "y": [5]}),
        ("sep=:\nx:y\n4:5\n", {"header": 2}, {"x": [4], "y": [5]}),
        ("# x y\n1 2\n", {"header": 1}, {"x": [1], "y": [2]}),
        ("x,y\nkg,m\n1,2\n", {"header": 1}, {"x": [1], "y": [2]}),
        ("a,b\nc,d\n", {"header": "none"}, {"column_1": ["a", "c"], "column_2": ["b", "d"]}),
        ("t\n01.02.2005\n", {"day_first": False}, {"t": ["2005-01-02"]}),
        ("t\n25 Aug 2005\n", {"day_first": False}, {"t": ["2005-08-25"]}),
        ("x\n1.50\n2.0\n", {"kinds": {"x": "text"}}, {"x": ["1.50", "2.0"]}),
        ("x\n2\n1\n", {"kinds": {"x": "category"}}, {"x": ["2", "1"]}),
        ("x\n007\n1\nauto\n", {"kinds": {"x": "integer"}}, {"x": [7, 1, None]}),
        (
            "t,y\n2005-08-12,1\nsoon,2\n",
            {"kinds": {"t": "date"}},
            {"t": ["2005-08-12", None], "y": [1, 2]},
        ),
    ],
)
def test_options_overrule_the_guesses(read, text, options, columns):
    found = read(text, **options)
    assert found.columns == columns
    for name, kind in options.get("kinds", {}).items():
        assert found.table.variable(name).kind == kind


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"seperator": ";"}, "Did you mean 'separator'"),
        ({"separator": "ab"}, "takes one character"),
        ({"decimal": ";"}, "point or comma"),
        ({"encoding": "zip"}, "such as utf-8"),
        ({"encoding": "ascii"}, "not ASCII"),
        ({"header": -1}, "counted from 1"),
        ({"header": 9}, "no names on line 9"),
        ({"sheet": "A"}, "does not apply to a text file"),
        ({"kinds": {"z": "real"}}, "no column 'z'"),
        ({"kinds": {"x": "float"}}, "Choose from: real"),
        ({"kinds": {"x": "integer"}}, "'x' holds 1.5"),
        ({"kinds": {"x": "date"}}, "'x' does not hold dates"),
        ({"kinds": {"a": "real"}}, "'a' holds no numbers"),
        ({"roles": {"x": "derived"}}, "Choose from: input, output, record"),
    ],
)
def test_a_wrong_option_is_explained(read, options, cause):
    with pytest.raises(TradespaceError, match=cause):
        read("x,a\n1.5,é\n", **options)


def test_a_study_opens_and_stacks_with_options(tmp_path):
    (path := tmp_path / "a.csv").write_text("x;y\n1,234;1\n")
    study = Study.open(path, decimal=".", roles={"y": "input"}).stack(path, decimal=",")
    assert study.table["x"].tolist() == [1234, 1.234]
    assert study.table.variable("y").role == "input"


def test_only_what_an_option_may_mend_is_mendable(read):
    with pytest.raises(OptionsError):
        read("x,y\n1,2,3\n4,5,6\n")
    with pytest.raises(TradespaceError) as refusal:
        read(b"%PDF-1.7")
    assert not isinstance(refusal.value, OptionsError)


def test_progress_is_told_and_can_cancel(tmp_path):
    (path := tmp_path / "a.dat").write_text("x y\n" + "1 2\n" * 5000)
    read_table(path, (shares := []).append)
    assert len(set(shares)) > 5 and 0 <= min(shares) < 0.5 < max(shares) <= 1

    def cancel(share):
        if share > 0.3:
            raise CancelledError

    with pytest.raises(CancelledError):
        read_table(path, cancel)


def test_too_many_columns_and_too_long_a_line_are_refused(read):
    with pytest.raises(TradespaceError, match="20,001 columns, and at most 20,000"):
        read(("1," * 20_000 + "1\n") * 2)
    with pytest.raises(TradespaceError, match="Line 3 is longer than 4 MB"):
        read("x\n1\n" + "a" * 4_000_001 + "\n")
    assert read("x,a\n1," + "a" * 100_000 + "\n").columns["a"] == ["a" * 100_000]


@pytest.mark.parametrize(
    "make",
    [
        lambda: gzip.compress(b"x\n" + b"0\n" * 10**6),
        lambda: pd.DataFrame({"x": [0] * 10**6}).to_parquet(),
        lambda: pd.DataFrame({"x": ["a" * 1000] * 10**4}).to_parquet(),
        lambda: "[" + ",".join(f'{{"x{k}": 1}}' for k in range(1000)) + "]",
    ],
)
def test_a_small_file_that_would_fill_the_memory_is_refused(read, monkeypatch, make):
    monkeypatch.setattr(limits, "free_memory", lambda: 2e6)
    content = make()
    assert len(content) < 50_000
    with pytest.raises(
        TradespaceError, match=r"would take about .* MB of memory, and 2 MB is free"
    ):
        read(content)
