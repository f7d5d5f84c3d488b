"""A table as Parquet, with each column's kind, role and unit in its field's metadata."""

from collections.abc import Callable
from typing import BinaryIO

import numpy as np
import pyarrow as pa

from ..table import Table
from ..variable import Floats, Kind, Variable
from .dates import digits_needed, split_seconds
from .frames import NANOSECOND_REACH
from .options import Progress
from .to_text import all_whole, level_speller, nullable

CELLS_IN_A_GROUP = 8_000_000


def write_parquet(table: Table, file: BinaryIO, progress: Progress) -> None:
    import pyarrow.parquet as pq

    makers = {name: _maker(variable, table[name]) for name, variable in table.variables.items()}
    schema = pa.schema(
        pa.field(
            name,
            makers[name](np.empty(0)).type,
            metadata={"kind": v.kind.value, "role": v.role.value, "unit": v.unit},
        )
        for name, v in table.variables.items()
    )
    repeating = [name for name, v in table.variables.items() if v.kind is not Kind.REAL]
    step = max(1, CELLS_IN_A_GROUP // max(1, len(makers)))
    with pq.ParquetWriter(file, schema, use_dictionary=repeating) as writer:
        for start in range(0, len(table), step):
            progress(start / len(table))
            arrays = [make(table[name][start : start + step]) for name, make in makers.items()]
            writer.write_table(pa.table(arrays, schema=schema))


def _maker(variable: Variable, column: Floats) -> Callable[[Floats], pa.Array]:
    """How to convert any part of a column. The whole column decides the type."""
    levels = pa.array(variable.levels, pa.string())
    if variable.kind is Kind.TEXT:
        return level_speller(levels)
    if variable.kind is Kind.CATEGORY:
        return lambda part: pa.DictionaryArray.from_arrays(nullable(part).cast(pa.int32()), levels)
    if variable.kind is Kind.DATE:
        fine = digits_needed(column) == 9 and not (np.abs(column) >= NANOSECOND_REACH).any()
        return lambda part: _moments(part, *((9, "ns") if fine else (6, "us")))
    if variable.kind is Kind.INTEGER and all_whole(column) and not np.isinf(column).any():
        return lambda part: nullable(part).cast(pa.int64())
    return nullable


def _moments(seconds: Floats, digits: int, unit: str) -> pa.Array:
    missing = ~np.isfinite(seconds)
    whole, part = split_seconds(np.where(missing, 0, seconds), digits)
    return pa.array(whole * 10**digits + part, pa.timestamp(unit), mask=missing)
