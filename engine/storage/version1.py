"""Reading format version 1, which has its designs as Arrow and has no checksums."""

import json
import sqlite3
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..table import Table
from ..variable import Floats
from .documents import Json, load_variable


def revision_of(database: sqlite3.Connection) -> str:
    return database.execute("SELECT json FROM documents WHERE name = 'revision'").fetchone()[0]


def read(database: sqlite3.Connection) -> tuple[Table, Json]:
    """Its designs and its documents. It raises a `ValueError` if they are damaged."""
    texts = database.execute("SELECT name, json FROM documents")
    documents = {name: json.loads(text) for name, text in texts}
    variables, rows = [*map(load_variable, documents["variables"])], documents["study"]["rows"]
    columns = _columns(database)
    table = Table(variables, {v.name: columns[v.name] if rows else np.empty(0) for v in variables})
    if len(table) != rows:
        raise ValueError(f"it has {len(table):,} of {rows:,} designs")
    runs = [each for name, each in documents.items() if name.startswith("run ")]
    runs.sort(key=lambda run: run["number"])
    return table, {"study": documents["study"], "state": documents["state"], "runs": runs}


def _columns(database: sqlite3.Connection) -> dict[str, Floats]:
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


def _unpacked(blob: bytes) -> dict[str, NDArray[Any]]:
    import pyarrow as pa

    try:
        batch = pa.ipc.open_stream(blob).read_next_batch()
        batch.validate(full=True)
        return {name: batch[name].to_numpy() for name in batch.schema.names}
    except (pa.ArrowException, OSError) as error:
        raise ValueError(error) from None
