"""A study file's designs, as batches of Arrow in its table `batches`."""

import sqlite3
from typing import Any

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from ..table import Table
from ..variable import Floats, Kind, Variable

CELLS_IN_A_BATCH = 1 << 21


def read_batches(database: sqlite3.Connection) -> dict[str, Floats]:
    """It raises a `ValueError` if they are damaged."""
    (total,) = database.execute("SELECT coalesce(sum(rows), 0) FROM batches").fetchone()
    columns: dict[str, Floats] = {}
    end = 0
    for first, rows, blob in database.execute("SELECT * FROM batches ORDER BY first_id"):
        batch = _unpacked(blob)
        columns = columns or {name: np.empty(total) for name in batch}
        if (first, list(batch)) != (end, list(columns)) or {*map(len, batch.values())} != {rows}:
            raise ValueError(f"designs from {end} on are missing")
        end += rows
        for name, values in batch.items():
            columns[name][first:end] = values
    return columns


def write_batches(database: sqlite3.Connection, table: Table, start: int) -> None:
    """The table's rows from `start` on, in place of any there."""
    step = max(1024, CELLS_IN_A_BATCH // max(1, len(table.variables)))
    database.execute("DELETE FROM batches WHERE first_id >= ?", [start])
    for first in range(start, len(table), step):
        rows = slice(first, first + step)
        columns = [_array(v, table[name][rows]) for name, v in table.variables.items()]
        batch, blob = pa.record_batch(columns, list(table.variables)), pa.BufferOutputStream()
        with pa.ipc.new_stream(blob, batch.schema) as stream:
            stream.write_batch(batch)
        row = first, batch.num_rows, memoryview(blob.getvalue())
        database.execute("INSERT INTO batches VALUES (?, ?, ?)", row)


def _unpacked(blob: bytes) -> dict[str, NDArray[Any]]:
    try:
        batch = pa.ipc.open_stream(blob).read_next_batch()
        batch.validate(full=True)
        return {name: batch[name].to_numpy() for name in batch.schema.names}
    except pa.ArrowException as error:
        raise ValueError(error) from None


def _array(variable: Variable, values: Floats) -> pa.Array:
    """In the smallest type that is exact, since writing is what saving costs.

    `pa.array` would import pandas.
    """
    stored: NDArray[Any] = np.ascontiguousarray(values)
    if variable.kind is not Kind.REAL and 0 <= values.min() <= (most := values.max()) < 2**32:
        whole = values.astype(np.min_scalar_type(int(most)))
        stored = whole if (whole == values).all() else stored
    kind = pa.from_numpy_dtype(stored.dtype)
    return pa.Array.from_buffers(kind, len(stored), [None, pa.py_buffer(stored)])
