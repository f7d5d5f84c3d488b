import gzip
import json
from datetime import date, timedelta
from decimal import Decimal
from math import inf

import pandas as pd
import pyarrow as pa
import pytest
from pyarrow import parquet

from tradespace import TradespaceError

COLUMNS = {"x": [1.5, None], "n": [1, 2], "alloy": ["al", "ti"]}
FRAME = pd.DataFrame(COLUMNS)


@pytest.mark.parametrize(
    "text",
    [
        *(FRAME.to_json(orient=shape) for shape in ("records", "columns", "index", "split")),
        FRAME.to_json(orient="table", index=False),
        FRAME.to_json(orient="records", lines=True),
        FRAME.to_json(orient="records", indent=2).encode("utf-16"),
        gzip.compress(FRAME.to_json(orient="records").encode()),
        json.dumps(COLUMNS, indent=1),
        f"// run 3\n{FRAME.to_json(orient='records')}",
        f"```json\n{json.dumps(COLUMNS)}\n```\n",
        '[["x", "n", "alloy"], [1.5, 1, "al"], [NaN, 2, "ti"]]',
        '\ufeff{"x": 1.5, "n": 1, "alloy": "al"}\r\n\r\n{"alloy": "ti", "n": 2}',
        '[{"x": "1.5", "n": "1", "alloy": "al"}, {"x": "", "n": "2", "alloy": "ti"}]',
        '[{"x": 1.5, "n": 1, "alloy": "al"}, {"x": "N/A", "n": 2, "alloy": "ti"}]',
    ],
)
def test_the_shapes_of_json(read, text):
    found = read(text, "table.json")
    assert (found.columns, found.kinds) == (COLUMNS, ["real", "integer", "category"])


def test_json_values(read):
    first = {"id": 2**60 + 1, "f": "inf", "code": "12", "day": "2005-08-12", "ok": True}
    nested = {"in": {"a": 1, "b": [0.5, 2]}, "tags": ["p", "q"]}
    found = read(json.dumps([first | nested, {"id": 1, "f": 0.1}]))
    assert found.columns == {
        "id": ["1152921504606846977", "1"],
        "f": [inf, 0.1],
        "code": ["12", None],
        "day": ["2005-08-12", None],
        "ok": ["True", None],
        "in.a": [1, None],
        "in.b[0]": [0.5, None],
        "in.b[1]": [2, None],
        "tags": ['["p", "q"]', None],
    }
    assert found.kinds[3] == "date"


def test_a_record_above_a_text_table_is_a_title(read):
    assert read('{"seed": 1}\nx,y\n1,2\n').columns == {"x": [1], "y": [2]}


def test_json_columns_of_different_lengths_are_refused(read):
    with pytest.raises(TradespaceError, match="differ in length"):
        read('{"x": [1, 2], "y": [3]}')


def packed(table):
    parquet.write_table(table, file := pa.BufferOutputStream())
    return file.getvalue().to_pybytes()


def test_parquet_keeps_its_types(read):
    table = {
        "x": pa.array([0.5, -inf], pa.float32()),
        "n": [None, 2],
        "id": [2**60 + 1, 1],
        "code": ["12", " 7"],
        "size": pa.DictionaryArray.from_arrays([1, None], ["small", "large"]),
        "day": [date(2005, 8, 12), None],
        "at": pa.array([1500, None], pa.timestamp("ms", "Europe/Paris")),
        "took": [timedelta(minutes=1.5), None],
        "cost": [Decimal("1.10"), None],
        "ok": [True, None],
        "v": [{"a": [1.5, 2]}, {"a": [3, 4]}],
    }
    found = read(packed(pa.table(table)), "table.parquet")
    assert found.columns == {
        "x": [0.5, -inf],
        "n": [None, 2],
        "id": ["1152921504606846977", "1"],
        "code": ["12", " 7"],
        "size": ["large", None],
        "day": ["2005-08-12", None],
        "at": ["1970-01-01 00:00:01.500000", None],
        "took": [90, None],
        "cost": [1.1, None],
        "ok": ["True", None],
        "v.a[0]": [1.5, 3],
        "v.a[1]": [2, 4],
    }
    assert found.kinds[:2] == ["real", "integer"]
    found = read(packed(pa.table(table)), kinds={"code": "integer", "n": "category"})
    assert (found.columns["code"], found.columns["n"]) == ([12, 7], [None, "2"])


def test_parquet_with_an_index_metadata_or_no_rows(read):
    assert read(FRAME.set_axis(["p", "q"]).to_parquet()).columns["index"] == ["p", "q"]
    assert read(FRAME[:0].to_parquet()).columns == {"x": [], "n": [], "alloy": []}
    about = {"kind": "text", "role": "input", "unit": "UTC"}
    schema = pa.schema([pa.field("a", pa.string(), metadata=about)])
    found = read(packed(pa.table([["2005-08-12"]], schema=schema)))
    assert (found.kinds, found.roles, found.units) == (["text"], ["input"], ["UTC"])
