from datetime import date

import numpy as np
import pandas as pd
import pytest

from tradespace import TradespaceError
from tradespace.engine.formats import from_frame, to_frame


def test_a_frame_comes_back_as_it_was():
    frame = pd.DataFrame(
        {
            "real": [1.5, np.nan, np.inf],
            "whole": [1, 2, 3],
            "gappy": pd.array([1, None, 3], "Int64"),
            "size": pd.Categorical(["small", None, "large"], ["small", "large"]),
            "name": ["p-101", "p-102", None],
            "when": np.array(["2005-08-12T01:02:03.000004", "NaT", "1950-01-01"], "M8[us]"),
        }
    )
    table, notes = from_frame(frame)
    kinds = [variable.kind for variable in table.variables.values()]
    assert (kinds, notes) == (["real", "integer", "integer", "category", "text", "date"], [])
    pd.testing.assert_frame_equal(to_frame(table), frame)


@pytest.mark.parametrize(
    ("values", "kind", "shown"),
    [
        ([True, False], "category", ["True", "False"]),
        (pd.array([True, None], "boolean"), "category", ["True", "missing"]),
        (pd.Series([1, None, 2.5], dtype=object), "real", ["1", "missing", "2.5"]),
        (["a", 1], "category", ["a", "1"]),
        ([[1], [2]], "category", ["[1]", "[2]"]),
        ([None, None], "real", ["missing", "missing"]),
        ([12345678901234567], "text", ["12345678901234567"]),
        ([date(2005, 8, 12), None], "date", ["2005-08-12", "missing"]),
        (pd.to_datetime(["2005-08-12T02:00+02:00"]), "date", ["2005-08-12"]),
        (pd.to_timedelta(["90s", None]), "real", ["90", "missing"]),
    ],
)
def test_other_types(values, kind, shown):
    table = from_frame(pd.DataFrame({"v": values})).table
    variable = table.variable("v")
    assert (variable.kind, [variable.format(x) for x in table["v"]]) == (kind, shown)


def test_names_and_indexes():
    def names(frame):
        return list(from_frame(frame).table.variables)

    frame = pd.DataFrame({"a": [1, 2], "b": [3, 4]})
    assert names(frame[frame.a > 1]) == ["a", "b"]
    assert names(frame.set_index("b")) == ["b", "a"]
    assert names(frame.set_axis(["p", "q"])) == ["index", "a", "b"]
    assert names(frame.set_axis(["x", "x"], axis=1)) == ["x", "x_2"]
    assert names(frame.groupby("a").agg(["min", "max"])) == ["a", "b min", "b max"]
    assert names(pd.DataFrame([[1, 2]])) == ["0", "1"]


def test_neither_side_shares_memory():
    frame = pd.DataFrame({"x": [1.0]})
    table = from_frame(frame).table
    frame.iloc[0, 0] = 2
    copy = to_frame(table)
    copy.iloc[0, 0] = 3
    assert list(table["x"]) == [1]


def test_what_is_not_a_frame_is_refused():
    with pytest.raises(TradespaceError, match="DataFrame, not a list"):
        from_frame([1, 2])
